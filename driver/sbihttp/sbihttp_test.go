package sbihttp

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/sbimsg"
)

func listen(t *testing.T) (_ net.Listener, root string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener, "http://" + listener.Addr().String()
}

// serve returns the way to a server that has op at every path, and a function that ends that server.
func serve(t *testing.T, grace time.Duration, op Operation) (*Peer, func() error) {
	listener, root := listen(t)
	s := &Server{NotFound: "CONTEXT_NOT_FOUND", Logger: slog.New(slog.DiscardHandler)}
	s.Route("/", op)
	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error)
	go func() { served <- s.Serve(ctx, listener, grace) }()
	peer, stop := NewPeer(root+"/", "SMF", time.Minute, time.Minute), sync.OnceValue(func() error { cancel(); return <-served })
	t.Cleanup(func() { peer.CloseIdleConnections(); assert.NoError(t, stop()) })
	return peer, stop
}

func TestMessagesArriveWhole(t *testing.T) {
	sent := sbimsg.Message{ContentType: "application/json", Body: []byte("{}")}
	want := sbimsg.Message{Status: 307, ContentType: "text/plain", Location: "/elsewhere", RetryAfter: "3", Body: []byte("moved")}
	peer, _ := serve(t, 0, func(req *http.Request, m sbimsg.Message) (sbimsg.Message, error) {
		assert.Equal(t, "HTTP/2.0 SMF PUT /here", fmt.Sprint(req.Proto, " ", req.UserAgent(), " ", req.Method, " ", req.URL))
		assert.Equal(t, sent, m)
		return want, nil
	})
	for _, uri := range []string{"/here", peer.root + "/here"} {
		got, err := peer.Call(t.Context(), http.MethodPut, uri, sent)
		require.NoError(t, err)
		assert.NotEmpty(t, got.Date)
		got.Date = ""
		assert.Equal(t, want, got, "the redirect is not followed")
	}
}

func TestCallsStayUnderTheRoot(t *testing.T) {
	server, _ := serve(t, 0, func(*http.Request, sbimsg.Message) (sbimsg.Message, error) {
		t.Error("the server is called")
		return sbimsg.Message{Status: 204}, nil
	})
	peer := NewPeer(server.root+"/amf", "SMF", time.Minute, time.Minute)
	for _, uri := range []string{"", "status", server.root + "/status", server.root + "/amf2/status"} {
		_, err := peer.Call(t.Context(), http.MethodPost, uri, sbimsg.Message{})
		assert.ErrorContains(t, err, "is not under the api-root", uri)
	}
}

// TS 29.500 5.2.7.2 and 6.4.2.
func TestErrorsOfTheDriver(t *testing.T) {
	for cause, want := range map[error]string{
		driver.ErrNotFound:   `^404  .*"CONTEXT_NOT_FOUND"`,
		driver.ErrOverloaded: `^503 1 .*"NF_CONGESTION"`,
		driver.ErrClosed:     `^503 1 .*"NF_CONGESTION"`,
		driver.ErrStore:      `^500  `,
	} {
		peer, _ := serve(t, 0, func(_ *http.Request, m sbimsg.Message) (sbimsg.Message, error) {
			return m, fmt.Errorf("wrapped: %w", cause)
		})
		m, err := peer.Call(t.Context(), http.MethodPost, "/", sbimsg.Message{})
		require.NoError(t, err)
		assert.Regexp(t, want, fmt.Sprintf("%d %s %s", m.Status, m.RetryAfter, m.Body))
	}
}

func TestAServerAnswersTheDriverAsSbimsgDoes(t *testing.T) {
	s := &Server{NotFound: "CONTEXT_NOT_FOUND", Logger: slog.New(slog.DiscardHandler)}
	answer := func(cause error, refuse func(error) sbimsg.Message) sbimsg.Message {
		return s.Answer(httptest.NewRequest(http.MethodPost, "/", nil),
			func(_ *http.Request, m sbimsg.Message) (sbimsg.Message, error) { return m, cause }, refuse)
	}
	ownForm := func(err error) sbimsg.Message {
		var p *sbimsg.ProblemDetails
		require.ErrorAs(t, err, &p)
		return sbimsg.Message{Status: p.Status}
	}
	for _, cause := range []error{driver.ErrNotFound, driver.ErrOverloaded, driver.ErrClosed} {
		want := sbimsg.BuildUpdateError(cause)
		assert.Equal(t, want, answer(cause, sbimsg.BuildUpdateError))
		assert.Equal(t, want.Status, answer(cause, ownForm).Status)
	}
	for cause, want := range map[string]string{
		"": `{"status":404}`, "SUBSCRIPTION_NOT_FOUND": `{"status":404,"cause":"SUBSCRIPTION_NOT_FOUND"}`,
	} {
		s.NotFound = cause
		assert.JSONEq(t, want, string(answer(driver.ErrNotFound, sbimsg.BuildError).Body))
	}
}

func TestRequestsUnderWayHaveTheirGrace(t *testing.T) {
	for grace, takes := range map[time.Duration]time.Duration{time.Minute: 50 * time.Millisecond, time.Millisecond: time.Minute} {
		begun := make(chan struct{})
		peer, stop := serve(t, grace, func(req *http.Request, _ sbimsg.Message) (sbimsg.Message, error) {
			close(begun)
			select {
			case <-time.After(takes):
			case <-req.Context().Done():
			}
			return sbimsg.Message{Status: 204}, nil
		})
		go func() { <-begun; _ = stop() }()
		_, err := peer.Call(t.Context(), http.MethodPost, "/", sbimsg.Message{})
		assert.Equal(t, takes < grace, err == nil, "%v with a grace of %v", err, grace)
	}
}

func TestAListenerThatFailsEndsServe(t *testing.T) {
	listener, _ := listen(t)
	require.NoError(t, listener.Close())
	assert.ErrorIs(t, new(Server).Serve(t.Context(), listener, 0), net.ErrClosed)
}

func TestACallGivesUpWaitingForItsTurn(t *testing.T) {
	_, root := listen(t)
	peer := NewPeer(root, "SMF", time.Millisecond, time.Minute)
	for range streams {
		peer.calls <- struct{}{}
	}
	_, err := peer.Call(t.Context(), http.MethodPost, "/", sbimsg.Message{})
	assert.ErrorContains(t, err, "100 calls")
}

// TS 29.500 5.2.6.
func TestSilentConnectionIsPinged(t *testing.T) {
	listener, root := listen(t)
	closed := make(chan error)
	go func() {
		conn, err := listener.Accept()
		if err == nil {
			_, _ = io.Copy(io.Discard, conn)
			err = conn.Close()
		}
		closed <- err
	}()
	peer := NewPeer(root, "SMF", time.Minute, 10*time.Millisecond)
	peer.client.Load().Transport.(*http.Transport).HTTP2.PingTimeout = 10 * time.Millisecond
	_, err := peer.Call(t.Context(), http.MethodPost, "/", sbimsg.Message{})
	assert.ErrorContains(t, err, "connection lost")
	assert.NoError(t, <-closed)
}
