package main

import (
	"bytes"
	"context"
	"fmt"
	"net/http"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// newClient speaks HTTP/2 in cleartext. It uses no proxy and follows no redirect, so a request goes to
// the configured address or nowhere.
func newClient() *http.Client {
	transport := &http.Transport{Protocols: new(http.Protocols)}
	transport.Protocols.SetUnencryptedHTTP2(true)
	return &http.Client{
		Transport:     transport,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// transfer calls Namf_Communication_N1N2MessageTransfer (TS 29.518 5.2.2.3.1), and returns the answer if
// one comes. It does not report an AMF that cannot be reached: the connection would use up its retries
// at once, while the deadline spreads them out.
func (h *host) transfer(p *provisioned, r *record, a upcnx.Transfer) upcnx.Event {
	amf := r.conn.Serving().AMF
	root, configured := h.cfg.amfs[amf]
	if !configured {
		h.warn("transfer", p, fmt.Errorf("the serving AMF %v is not in the configuration", amf))
		return nil
	}
	m, err := sbimsg.BuildTransfer(a, sbimsg.TransferParams{
		SMF: h.cfg.SMF.ID, CallbackURI: fmt.Sprintf("%s/callbacks/%s/%d/%d", h.callbackRoot, p.ref, r.Life, a.Token),
	})
	if err == nil {
		ctx, cancel := context.WithTimeout(h.work, h.cfg.Timers.Answer)
		defer cancel()
		m, err = post(ctx, h.client, fmt.Sprintf("%s/namf-comm/v1/ue-contexts/%s/n1-n2-messages", root, p.supi), m)
	}
	if err != nil {
		h.warn("transfer", p, err)
		return nil
	}
	return upcnx.TransferAnswer{Token: a.Token, Result: sbimsg.ParseTransferReply(m)}
}

func post(ctx context.Context, client *http.Client, uri string, m sbimsg.Message) (sbimsg.Message, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, uri, bytes.NewReader(m.Body))
	if err != nil {
		return sbimsg.Message{}, err
	}
	req.Header.Set("Content-Type", m.ContentType)
	req.Header.Set("User-Agent", "SMF") // TS 29.500 5.2.2.2
	response, err := client.Do(req)
	if err != nil {
		return sbimsg.Message{}, err
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	m, err = readMessage(response.Header, response.Body)
	m.Status = session.Status(response.StatusCode)
	return m, err
}
