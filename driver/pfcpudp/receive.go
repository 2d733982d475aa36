package pfcpudp

import (
	"context"
	"net/netip"
	"runtime/debug"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
)

const (
	rememberFor = 30 * time.Second // how long a repeated request gets the same response
	handlers    = 64               // of the UPF's requests, at one time
	perDatagram = 1280             // bytes of the socket's buffer that a report takes, with the system's overhead
)

// request is one of the UPF's.
type request struct {
	message.Message
	identity
}

// identity is what a request shares with its repetitions. A UPF that restarts uses its sequence numbers again, and
// its first report may well be the same as before, octet for octet.
type identity struct {
	association int
	from        netip.AddrPort
	datagram    string
}

// receive reads until the socket fails or is closed.
func (p *Peer) receive() error {
	log := p.cfg.Logger
	buffer, control, dropped := make([]byte, 1<<16), make([]byte, 64), uint32(0)
	for {
		n, controlLen, _, from, err := p.conn.ReadMsgUDPAddrPort(buffer, control)
		if err != nil {
			return err
		}
		if total := droppedSoFar(control[:controlLen]); total > dropped {
			log.Warn("the PFCP socket has overflowed", "datagrams", total-dropped)
			dropped = total
		}
		_, known := p.addresses.Load(from.Addr().Unmap())
		m, err := pfcpmsg.Parse(buffer[:n])
		switch {
		case err == nil && m.MessageType() == message.MsgTypeHeartbeatRequest: // anybody's, at any time (TS 29.244 6.2.2.2)
			if response, err := marshal(message.NewHeartbeatResponse(m.Sequence(), p.recoveryTimeStamp())); err == nil {
				p.send(response, from)
			}
		case !known:
			log.Debug("datagram ignored", "from", from)
		case err != nil:
			log.Warn("datagram ignored", "from", from, "error", err)
		default:
			p.dispatch(request{m, identity{p.Association(), from, string(buffer[:n])}})
		}
	}
}

// dispatch gives a response to the request that waits for it, and a new request to the handlers.
func (p *Peer) dispatch(r request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	t := transaction{r.MessageType(), r.Sequence()}
	switch response, repeated := p.responses[r.identity]; {
	case p.pending[t] != nil:
		p.pending[t] <- r.Message
		delete(p.pending, t)
	case response != nil:
		p.send(response, r.from)
	case repeated:
	case len(p.requests) == cap(p.requests):
		p.cfg.Logger.Warn("request dropped, since too many wait", "type", r.MessageTypeName())
	default:
		p.responses[r.identity] = nil
		p.requests <- r
	}
}

func (p *Peer) handleRequests(ctx context.Context) {
	for {
		select {
		case r := <-p.requests:
			p.handle(ctx, r)
		case <-ctx.Done():
			return
		}
	}
}

// handle leaves a node request unanswered while no association stands: it may be the one that is being set up.
func (p *Peer) handle(ctx context.Context, r request) {
	defer func() {
		if panicked := recover(); panicked != nil { // some of go-pfcp's getters do on a short IE
			p.cfg.Logger.Error("the host has panicked", "type", r.MessageTypeName(), "panic", panicked, "stack", string(debug.Stack()))
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.responses[r.identity] == nil { // so that a repetition is handled anew
			delete(p.responses, r.identity)
		}
	}()
	a := p.association.Load()
	switch m := r.Message.(type) {
	case *message.SessionReportRequest:
		if response := p.report(ctx, m); response != nil {
			p.respond(r, response)
		}
	case *message.AssociationUpdateRequest: // TS 29.244 6.2.7.3.2
		const sarr = 0x01 // 8.2.77
		if a != nil {
			p.respond(r, message.NewAssociationUpdateResponse(m.Sequence(), p.nodeID(), a.causeFor(m.NodeID)))
		}
		if flags := payload(m.PFCPAssociationReleaseRequest); a.isWith(m.NodeID) && len(flags) > 0 && flags[0]&sarr != 0 {
			a.lose(errReleaseAsked)
		}
	case *message.NodeReportRequest: // 6.2.9.3
		if a != nil {
			p.respond(r, message.NewNodeReportResponse(m.Sequence(), p.nodeID(), a.causeFor(m.NodeID), nil))
		}
		if a.isWith(m.NodeID) && p.cfg.NodeReport != nil {
			p.cfg.NodeReport(m)
		} else {
			p.cfg.Logger.Warn("node report", "type", payload(m.NodeReportType), "accepted", a.isWith(m.NodeID))
		}
	default:
		p.cfg.Logger.Debug("message ignored", "type", m.MessageTypeName())
	}
}

// respond remembers the response, for the repetitions of the request (TS 29.244 6.4).
func (p *Peer) respond(r request, response message.Message) {
	datagram, err := marshal(response)
	if err != nil {
		p.cfg.Logger.Error("no response", "error", err)
		return
	}
	p.mu.Lock()
	p.responses[r.identity] = datagram
	p.mu.Unlock()
	p.send(datagram, r.from)
	id := r.identity // and not the whole message
	time.AfterFunc(rememberFor, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.responses, id)
	})
}

func payload(i *ie.IE) []byte {
	if i == nil {
		return nil
	}
	return i.Payload
}
