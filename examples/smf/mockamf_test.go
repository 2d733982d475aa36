package main

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/driver/sbihttp"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// mockAMF is a paging.UE behind HTTP/2, with a gNB that accepts every setup. It serves session 1 of one
// UE, which is idle at first. Its clock stands still until a test moves it.
type mockAMF struct {
	t      *testing.T
	server *httptest.Server
	client *http.Client
	calls  sync.WaitGroup

	mu        sync.Mutex
	ue        paging.UE
	now       time.Time
	link      paging.Link
	lastRef   session.Ref
	payloads  map[session.Ref][]byte
	callbacks map[session.Ref]string
	smf       string // where updates go
	gNB       netip.Addr
	seen      amfView
	mux       *http.ServeMux // for a test's further routes
}

type amfView struct {
	transfers []sbimsg.Transfer
	pages     int
	setups    []ngapie.SetupRequest // the gNB gives the nth the TEID n
	answers   []paging.UpdateAnswer
}

// newH2CServer refuses HTTP/1.
func newH2CServer(t *testing.T, handler http.Handler) *httptest.Server {
	server := httptest.NewUnstartedServer(handler)
	server.Config.Protocols = new(http.Protocols)
	server.Config.Protocols.SetUnencryptedHTTP2(true)
	server.Start()
	t.Cleanup(server.Close)
	return server
}

func newMockAMF(t *testing.T) *mockAMF {
	a := &mockAMF{
		t: t, client: newClient(), ue: must(paging.New(nil)), now: time.Now(), link: 1, gNB: netip.MustParseAddr("192.0.2.1"),
		payloads: map[session.Ref][]byte{}, callbacks: map[session.Ref]string{},
	}
	a.mux = http.NewServeMux()
	a.mux.HandleFunc("POST /namf-comm/v1/ue-contexts/"+supi+"/n1-n2-messages", a.transfer)
	a.server = newH2CServer(t, a.mux)
	t.Cleanup(func() { a.calls.Wait(); a.client.CloseIdleConnections() })
	a.do(func() {
		a.step(paging.Registration{Link: a.link, Access: session.Access3GPP})
		a.step(paging.SessionAdded{Session: paging.Session{ID: 1, Access: session.Access3GPP}})
	})
	a.release()
	return a
}

func (a *mockAMF) do(f func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	f()
}

func (a *mockAMF) view() (v amfView) {
	a.do(func() { v = a.seen })
	return v
}

func (a *mockAMF) use(smf *instance) {
	a.do(func() { a.smf = smf.root })
	a.t.Cleanup(a.client.CloseIdleConnections) // which the SMF's shutdown would wait a second for
}

// release sends the UE to CM-IDLE, and returns when the SMF has answered.
func (a *mockAMF) release() {
	a.do(func() { a.step(paging.ANRelease{Link: a.link, Cause: session.NGAPUserInactivity}) })
	a.calls.Wait()
}

// serviceRequest brings the UE back, for a page or with uplink data.
func (a *mockAMF) serviceRequest(kind paging.ServiceType) {
	a.do(func() {
		a.link++
		request := paging.ServiceRequest{Link: a.link, Access: session.Access3GPP, Type: kind}
		if kind == paging.ServiceData {
			request.Uplink = paging.ListOf(1)
		}
		a.step(request)
	})
}

// activate is a service request for uplink data, up to the SMF's last answer.
func (a *mockAMF) activate() {
	a.serviceRequest(paging.ServiceData)
	a.calls.Wait()
}

// giveUp lets the paging run out, and returns when the SMF has taken the notification.
func (a *mockAMF) giveUp() {
	a.do(func() {
		for at, ok := a.ue.Deadline(); ok; at, ok = a.ue.Deadline() {
			a.now = at
			a.step(paging.Tick{})
		}
	})
	a.calls.Wait()
}

func (a *mockAMF) awaitTransfers(n int) {
	a.t.Helper()
	testenv.Eventually(a.t, fmt.Sprintf("transfer %d", n), func() bool { return len(a.view().transfers) >= n })
}

// acceptSubscriptions serves the first few subscriptions to reachability. It returns them, and the IDs of those given up.
func (a *mockAMF) acceptSubscriptions() (watches chan *sbimsg.Watch, deleted chan string) {
	watches, deleted = make(chan *sbimsg.Watch, 8), make(chan string, 8)
	a.mux.HandleFunc("POST /namf-evts/v1/subscriptions", func(w http.ResponseWriter, req *http.Request) {
		watch := must(sbimsg.ParseWatch(must(sbihttp.Read(req.Header, req.Body)))).Watch
		sbihttp.Write(w, must(sbimsg.BuildWatchReply(&watch, a.server.URL+req.URL.Path+"/7", session.Unreachable, sbimsg.ReportParams{Time: time.Now()})))
		watches <- &watch
	})
	a.mux.HandleFunc("DELETE /namf-evts/v1/subscriptions/{id}", func(_ http.ResponseWriter, req *http.Request) {
		deleted <- req.PathValue("id")
	})
	return watches, deleted
}

func (a *mockAMF) transfer(w http.ResponseWriter, req *http.Request) {
	m, err := sbihttp.Read(req.Header, req.Body)
	if err != nil {
		return
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.lastRef++
	transfer, err := sbimsg.ParseTransfer(m, a.lastRef)
	if !assert.NoError(a.t, err) {
		return
	}
	a.seen.transfers = append(a.seen.transfers, transfer)
	a.payloads[a.lastRef], a.callbacks[a.lastRef] = transfer.N2, transfer.CallbackURI
	actions := a.step(transfer.Event)
	reply := actions[slices.IndexFunc(actions, func(x paging.Action) bool { _, ok := x.(paging.Reply); return ok })]
	m = must(sbimsg.BuildTransferReply(reply.(paging.Reply), a.server.URL+"/transfer"))
	w.Header().Set("Content-Type", m.ContentType)
	w.Header().Set("Location", m.Location)
	w.WriteHeader(int(m.Status))
	_, _ = w.Write(m.Body)
}

// step needs the lock.
func (a *mockAMF) step(ev paging.Event) []paging.Action {
	actions, err := a.ue.Step(a.now, ev)
	assert.NoError(a.t, err)
	for _, action := range actions {
		switch x := action.(type) {
		case paging.Page:
			a.seen.pages++
		case paging.Deliver:
			if x.N2 == session.N2SetupRequest {
				defer a.setUp(x.Link, must(ngapie.ParseSetupRequest(a.payloads[x.Ref])))
			}
		case paging.Update:
			where := session.Location{TAI: must(session.ParseTAI("001-01-000002")), Cell: 0x10, Time: time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)}
			m := must(sbimsg.BuildUpdate(x, sbimsg.UpdateParams{N2: a.payloads[x.Ref], Location: where}))
			a.call(a.smf+modifyPath, m, func(m sbimsg.Message) {
				a.lastRef++
				reply := must(sbimsg.ParseUpdateReply(m, x.Token, a.lastRef))
				a.payloads[a.lastRef], a.seen.answers = reply.N2, append(a.seen.answers, reply.Event)
				a.step(reply.Event)
			})
		case paging.TransferFailure:
			a.call(a.callbacks[x.Ref], must(sbimsg.BuildTransferFailure(x, a.server.URL+"/transfer")), func(m sbimsg.Message) {
				assert.EqualValues(a.t, http.StatusNoContent, m.Status)
			})
		}
	}
	return actions
}

// setUp is the gNB's part.
func (a *mockAMF) setUp(link paging.Link, request ngapie.SetupRequest) {
	a.seen.setups = append(a.seen.setups, request)
	a.lastRef++
	a.payloads[a.lastRef] = must(ngapie.SetupResponse{
		Tunnel: session.Tunnel{IPv4: a.gNB, TEID: uint32(len(a.seen.setups))}, Flows: session.QFISet(0).With(request.Flows[0].QFI),
	}.AppendBinary(nil))
	a.step(paging.SetupResponse{Link: link, Requested: session.SetOf(1), Results: []paging.SetupResult{{Ref: a.lastRef, Session: 1}}})
}

func (a *mockAMF) call(uri string, m sbimsg.Message, then func(sbimsg.Message)) {
	a.calls.Add(1)
	go func() {
		defer a.calls.Done()
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		if m, err := post(ctx, a.client, uri, m); assert.NoError(a.t, err) {
			a.do(func() { then(m) })
		}
	}()
}
