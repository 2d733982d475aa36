package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// newClient speaks HTTP/2 in cleartext, pings a silent connection (TS 29.500 5.2.6), and follows no redirect.
func newClient() *http.Client {
	transport := &http.Transport{Protocols: new(http.Protocols), HTTP2: &http.HTTP2Config{SendPingTimeout: time.Minute}}
	transport.Protocols.SetUnencryptedHTTP2(true)
	return &http.Client{
		Transport: transport, Timeout: answerWait,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// post calls the SMF, and nobody else whom a callback URI may name.
func (a *amf) post(ctx context.Context, uri string, m sbimsg.Message) (none sbimsg.Message, _ error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, uri, bytes.NewReader(m.Body))
	if err != nil || !strings.HasPrefix(uri, a.smf+"/") {
		return none, fmt.Errorf("%q is no URI under %s", uri, a.smf)
	}
	req.Header = http.Header{"Content-Type": {m.ContentType}, "User-Agent": {"AMF"}} // TS 29.500 5.2.2.2
	response, err := a.client.Do(req)
	if err != nil {
		return none, err
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	m, err = read(response.Header, response.Body)
	m.Status = session.Status(response.StatusCode)
	return m, err
}

// update calls Nsmf_PDUSession_UpdateSMContext (TS 29.502 5.2.2.3). Silence is left to the machine's deadline.
func (a *amf) update(ctx context.Context, supi string, u paging.Update, p payload) {
	m, err := sbimsg.BuildUpdate(u, sbimsg.UpdateParams{
		N1: p.n1, N2: p.n2, N2Type: p.n2Type, Location: pretendLocation(), StatusURI: fmt.Sprintf("%s/status/%s/%d", a.root, supi, u.Session),
	})
	if err == nil {
		m, err = a.post(ctx, fmt.Sprintf("%s/nsmf-pdusession/v1/sm-contexts/%s-%d/modify", a.smf, supi, u.Session), m)
	}
	if err == nil {
		reply, malformed := sbimsg.ParseUpdateReply(m, u.Token, a.newRef())
		if reply.Event.Ref != 0 {
			a.payloads.Store(reply.Event.Ref, payload{n1: reply.N1, n2: reply.N2})
		}
		if err = a.ues.Step(ctx, supi, reply.Event); err != nil {
			a.payloads.Delete(reply.Event.Ref)
		}
		err = errors.Join(err, malformed)
	}
	a.warn("update", supi, err)
}

// notifyFailure is TS 29.518 5.2.2.3.2.
func (a *amf) notifyFailure(ctx context.Context, supi string, f paging.TransferFailure, callback string) {
	m, err := sbimsg.BuildTransferFailure(f, a.transferURI(supi, f.Ref))
	if err == nil && callback != "" {
		_, err = a.post(ctx, callback, m)
	}
	a.warn("failure notification", supi, err)
}

// report ends each subscription to a UE with a notification (TS 29.518 5.3.2.4).
func (a *amf) report(ctx context.Context, supi string, r paging.ReachabilityReport) {
	for id, kept := range a.watches.Range {
		if w := kept.(sbimsg.Watch); w.SUPI == supi && a.watches.CompareAndDelete(id, kept) {
			w.MaxReports = w.Reports + 1 // which tells the SMF that it is the last
			m, err := sbimsg.BuildReachabilityReport(r, &w, sbimsg.ReportParams{Time: time.Now()})
			if err == nil {
				_, err = a.post(ctx, w.CallbackURI, m)
			}
			a.warn("reachability report", supi, err)
		}
	}
}
