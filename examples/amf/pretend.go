package main

// All in this file is PRETEND. It stands where a real AMF has NGAP over SCTP and NAS with its security, and steps the
// machine with what those would bring.

import (
	"context"
	"net/http"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// pretendRadio is a gNB that accepts every request, and one UE that obeys every command.
type pretendRadio struct {
	*amf
	supi       string
	link, teid atomic.Uint32 // the last that were given out
	away       atomic.Bool   // the UE is out of coverage
}

const pretendPEI = "imeisv-0000000000000100"

func pretendLocation() session.Location {
	tai, _ := session.ParseTAI("001-01-000001") // which is valid
	return session.Location{TAI: tai, Cell: 0x10, Time: time.Now().UTC()}
}

// register leaves the UE registered and idle, with its sessions.
func (r *pretendRadio) register(ctx context.Context, sessions []session.ID) error {
	link := paging.Link(r.link.Add(1))
	events := []paging.Event{paging.Registration{
		Link: link, Access: session.Access3GPP, Type: paging.RegistrationInitial, Context: paging.ContextNotRequested,
	}}
	for _, id := range sessions {
		events = append(events, paging.SessionAdded{Session: paging.Session{ID: id, Access: session.Access3GPP}})
	}
	return r.ues.Step(ctx, r.supi, append(events, paging.ANRelease{Link: link, Cause: session.NGAPUserInactivity})...)
}

func (r *pretendRadio) serviceRequest(kind paging.ServiceType, uplink paging.List, ref session.Ref) paging.Event {
	return paging.ServiceRequest{
		Link: paging.Link(r.link.Add(1)), Access: session.Access3GPP, Type: kind, Lists: paging.Lists{Uplink: uplink}, Ref: ref,
	}
}

// pretend lets the user play the UE. It answers once the handler has sent the accept or the UE Context Release Command,
// or once another request has overtaken this one.
func (a *amf) pretend(req *http.Request, _ sbimsg.Message) (sbimsg.Message, error) {
	request, err := a.ues.Begin(req.Context(), req.PathValue("supi"), func(u *ue, ref session.Ref) ([]paging.Event, error) {
		var ev paging.Event
		switch req.PathValue("what") {
		case "data":
			ev = u.radio.serviceRequest(paging.ServiceData, paging.ListOf(a.sessions...), ref)
		case "signal":
			ev = u.radio.serviceRequest(paging.ServiceSignalling, paging.List{}, ref)
		case "idle", "away":
			ev = paging.ANReleaseRequest{Link: paging.Link(u.radio.link.Load()), Cause: session.NGAPUserInactivity, Ref: ref}
		default:
			return nil, &sbimsg.ProblemDetails{Status: http.StatusNotFound, Detail: "want data, signal, idle or away"}
		}
		u.radio.away.Store(req.PathValue("what") == "away")
		return []paging.Event{ev}, nil
	})
	if err != nil {
		return noContent, err
	}
	defer request.Close()
	_, err = request.Wait(req.Context())
	return noContent, err
}

func (r *pretendRadio) page(ctx context.Context) {
	r.log.Info("pretend UE is paged", "answers", !r.away.Load())
	if !r.away.Load() {
		r.step(ctx, r.supi, r.serviceRequest(paging.ServiceMobileTerminated, paging.List{}, 0))
	}
}

// The pretend UE and gNB keep no state, so these three messages are only logged.

func (r *pretendRadio) accept(a paging.ServiceAccept) {
	r.log.Info("pretend UE is accepted", "accept", a)
}

func (r *pretendRadio) releaseUE(link paging.Link) {
	r.log.Info("pretend gNB releases the UE", "link", link)
}

func (r *pretendRadio) releaseResources(id session.ID) {
	r.log.Info("pretend gNB releases", "session", id)
}

// setUp gives each session a new tunnel. A request that it cannot read gets no result, and so fails.
func (r *pretendRadio) setUp(ctx context.Context, link paging.Link, ids session.IDSet, setups [session.MaxID + 1]session.Ref) {
	response := paging.SetupResponse{Link: link, Requested: ids}
	for id := range ids.All() {
		request, err := ngapie.ParseSetupRequest(r.payload(setups[id]).n2)
		answer := ngapie.SetupResponse{Tunnel: session.Tunnel{IPv4: netip.AddrFrom4([4]byte{127, 0, 0, 9}), TEID: r.teid.Add(1)}}
		for _, f := range request.Flows {
			answer.Flows = answer.Flows.With(f.QFI)
		}
		if n2, unwritten := answer.AppendBinary(nil); err == nil && unwritten == nil {
			r.log.Info("pretend gNB sets up", "session", id, "tunnel", answer.Tunnel)
			response.Results = append(response.Results, paging.SetupResult{Session: id, Ref: r.keep(payload{n2: n2})})
		}
	}
	r.step(ctx, r.supi, response)
}

// deliver has the gNB answer the container, and then the UE the 5GSM message.
func (r *pretendRadio) deliver(ctx context.Context, d paging.Deliver) {
	relay := func(kind paging.UpdateKind, p payload) {
		r.step(ctx, r.supi, paging.Relay{Link: d.Link, Session: d.Session, Kind: kind, Ref: r.keep(p)})
	}
	switch d.N2 {
	case session.N2SetupRequest:
		var setups [session.MaxID + 1]session.Ref
		setups[d.Session] = d.Ref
		r.setUp(ctx, d.Link, session.IDSet(0).With(d.Session), setups)
	case session.N2ModifyRequest:
		n2, _ := ngapie.ModifyResponse{}.AppendBinary(nil) // which accepts a new Session-AMBR
		relay(paging.KindModify, payload{n2: n2, n2Type: session.N2ModifyResponse})
	case session.N2ReleaseCommand:
		n2, _ := ngapie.ReleaseResponse{}.AppendBinary(nil) // which has nothing to refuse
		r.step(ctx, r.supi, paging.ReleaseResponse{Link: d.Link, Session: d.Session, Ref: r.keep(payload{n2: n2})})
	}
	completes := map[gsm.Type]gsm.Type{gsm.ModificationCommand: gsm.ModificationComplete, gsm.ReleaseCommand: gsm.ReleaseComplete}
	command := r.payload(d.Ref).n1
	if complete, ok := completes[gsm.TypeOf(command)]; ok {
		relay(paging.KindUplink, payload{n1: complete.Header(command[1], command[2])}) // with the command's session and PTI
	}
}
