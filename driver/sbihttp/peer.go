package sbihttp

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// streams limits the calls to one peer to what one connection is likely to carry (RFC 9113 6.5.2). With more,
// net/http would open further connections without end.
const streams = 100

// Peer is the way to another NF. It uses no proxy and follows no redirect, so a request goes to the peer's API root
// or nowhere. It is safe for concurrent use.
type Peer struct {
	root, caller string
	wait, ping   time.Duration
	client       atomic.Pointer[http.Client]
	calls        chan struct{} // has a value for each that is under way
}

// NewPeer returns the way to an API root, such as "http://127.0.0.1:7777". caller is the host's own NF type, such as
// "SMF" (TS 29.500 5.2.2.2). A call waits so long for its turn, and so long again for its answer. A connection that
// has been silent for ping is tested (TS 29.500 5.2.6, which wants a minute at least).
func NewPeer(root, caller string, wait, ping time.Duration) *Peer {
	p := &Peer{root: strings.TrimRight(root, "/"), caller: caller, wait: wait, ping: ping, calls: make(chan struct{}, streams)}
	p.client.Store(p.newClient())
	return p
}

func (p *Peer) newClient() *http.Client {
	transport := &http.Transport{
		Protocols: new(http.Protocols), HTTP2: &http.HTTP2Config{SendPingTimeout: p.ping},
		MaxConnsPerHost: 2, IdleConnTimeout: 15 * time.Minute,
	}
	transport.Protocols.SetUnencryptedHTTP2(true)
	return &http.Client{
		Transport:     transport,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// Call sends a request, and returns the answer whatever its status. uri is a path under the API root, or a URI that
// the peer has given, and that must be under the root too.
func (p *Peer) Call(ctx context.Context, method, uri string, m sbimsg.Message) (none sbimsg.Message, _ error) {
	if strings.HasPrefix(uri, "/") {
		uri = p.root + uri
	} else if !strings.HasPrefix(uri, p.root+"/") {
		return none, fmt.Errorf("sbihttp: %q is not under the api-root %s", uri, p.root)
	}
	select {
	case p.calls <- struct{}{}:
		defer func() { <-p.calls }()
	case <-time.After(p.wait):
		return none, fmt.Errorf("sbihttp: %d calls to %s are under way: %w", streams, p.root, context.DeadlineExceeded)
	case <-ctx.Done():
		return none, ctx.Err()
	}

	ctx, cancel := context.WithTimeout(ctx, p.wait)
	defer cancel()
	client := p.client.Load()
	m, err := p.send(ctx, client, method, uri, m)
	// The connection may be dead, and the next ping a minute away. The calls that it still has may finish there.
	if errors.Is(err, context.DeadlineExceeded) {
		p.client.CompareAndSwap(client, p.newClient())
	}
	if client != p.client.Load() {
		client.CloseIdleConnections()
	}
	return m, err
}

func (p *Peer) send(ctx context.Context, client *http.Client, method, uri string, m sbimsg.Message) (sbimsg.Message, error) {
	req, err := http.NewRequestWithContext(ctx, method, uri, bytes.NewReader(m.Body))
	if err != nil {
		return sbimsg.Message{}, err
	}
	writeHeader(req.Header, m)
	req.Header.Set("User-Agent", p.caller)
	response, err := client.Do(req)
	if err != nil {
		return sbimsg.Message{}, err
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	m, err = Read(response.Header, response.Body)
	m.Status = session.Status(response.StatusCode)
	return m, err
}

// CloseIdleConnections closes the connections that carry no call.
func (p *Peer) CloseIdleConnections() { p.client.Load().CloseIdleConnections() }
