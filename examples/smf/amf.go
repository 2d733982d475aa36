package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// streams limits the calls to one AMF to what one connection is likely to carry (RFC 9113 6.5.2). With more,
// net/http would open further connections without end.
const streams = 100

// amf is the way to one AMF.
type amf struct {
	root    apiRoot
	client  atomic.Pointer[http.Client]
	streams slots
}

func newAMFs(cfg *config) map[session.NFID]*amf {
	amfs := map[session.NFID]*amf{}
	for id, root := range cfg.amfs {
		amfs[id] = &amf{root: root, streams: make(slots, streams)}
		amfs[id].client.Store(newClient(cfg.Timers.Ping))
	}
	return amfs
}

// newClient speaks HTTP/2 in cleartext, and tests a connection that has been silent for so long (TS 29.500 5.2.6).
// It uses no proxy and follows no redirect, so a request goes to the configured address or nowhere.
func newClient(ping time.Duration) *http.Client {
	transport := &http.Transport{
		Protocols: new(http.Protocols), HTTP2: &http.HTTP2Config{SendPingTimeout: ping},
		MaxConnsPerHost: 2, IdleConnTimeout: 15 * time.Minute,
	}
	transport.Protocols.SetUnencryptedHTTP2(true)
	return &http.Client{
		Transport:     transport,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// call sends a request to a session's serving AMF. uri is a path under its root, or a URI that it has given, and
// that must be under its root too.
func (h *host) call(r *record, method, uri string, m sbimsg.Message) (none sbimsg.Message, _ error) {
	to := h.amfs[r.Serving().AMF]
	if to == nil {
		return none, fmt.Errorf("the serving AMF %v is not in the configuration", r.Serving().AMF)
	}
	if u, err := url.Parse(uri); err == nil && !u.IsAbs() && strings.HasPrefix(uri, "/") {
		uri = string(to.root) + uri
	} else if !strings.HasPrefix(uri, string(to.root)+"/") {
		return none, fmt.Errorf("%q is not under the serving AMF's api-root", uri)
	}
	queued, cancel := context.WithTimeout(h.work, h.cfg.Timers.Answer)
	defer cancel()
	if err := to.streams.take(queued); err != nil {
		return none, fmt.Errorf("%d calls to the AMF are under way: %w", streams, err)
	}
	defer to.streams.free()

	ctx, cancel := context.WithTimeout(h.work, h.cfg.Timers.Answer)
	defer cancel()
	client := to.client.Load()
	m, err := send(ctx, client, method, uri, m)
	// The connection may be dead, and the next ping a minute away. The calls that it still has may finish there.
	if errors.Is(err, context.DeadlineExceeded) {
		to.client.CompareAndSwap(client, newClient(h.cfg.Timers.Ping))
	}
	if client != to.client.Load() {
		client.CloseIdleConnections()
	}
	return m, err
}

func send(ctx context.Context, client *http.Client, method, uri string, m sbimsg.Message) (sbimsg.Message, error) {
	req, err := http.NewRequestWithContext(ctx, method, uri, bytes.NewReader(m.Body))
	if err != nil {
		return sbimsg.Message{}, err
	}
	writeHeader(req.Header, m)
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
