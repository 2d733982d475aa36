package sbihttp

import (
	"context"
	"io"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/sbimsg"
)

// TS 29.500 5.2.6. The frames are those of RFC 9113 3.4, 4.1 and 6.7.
func TestPingsComeAtTheGivenInterval(t *testing.T) {
	const interval, settings, ping, ack = 100 * time.Millisecond, 4, 6, 1
	listener, root := listen(t)
	ctx, cancel := context.WithCancel(t.Context())
	called := make(chan struct{})
	defer func() { cancel(); <-called }()
	silentSince := time.Now()
	go func() {
		defer close(called)
		_, _ = NewPeer(root, "SMF", time.Minute, interval).Call(ctx, http.MethodPost, "/", sbimsg.Message{})
	}()

	conn, err := listener.Accept()
	require.NoError(t, err)
	defer func() { _ = conn.Close() }()
	require.NoError(t, conn.SetDeadline(time.Now().Add(30*time.Second)))
	read := func(n int) []byte {
		b := make([]byte, n)
		_, err := io.ReadFull(conn, b)
		require.NoError(t, err)
		return b
	}
	write := func(kind, flags byte, payload []byte) {
		_, err := conn.Write(append([]byte{0, 0, byte(len(payload)), kind, flags, 0, 0, 0, 0}, payload...))
		require.NoError(t, err)
	}
	read(len("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"))
	write(settings, 0, nil)
	for pings := 0; pings < 3; {
		header := read(9)
		payload := read(int(header[0])<<16 | int(header[1])<<8 | int(header[2]))
		if header[3] == ping {
			assert.GreaterOrEqual(t, time.Since(silentSince), interval)
			pings, silentSince = pings+1, time.Now()
			write(ping, ack, payload)
		}
	}
}
