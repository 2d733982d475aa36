package main

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/message"
)

func TestOverflowIsLogged(t *testing.T) {
	upf, log := newMockUPF(t), new(logBuffer)
	e := must(listenPFCP(testConfig(upf.address(), "http://127.0.0.1:1"), slog.New(slog.NewTextHandler(log, nil))))
	require.NoError(t, e.conn.SetReadBuffer(1))
	report := upf.marshal(dataReport(1, 1))
	for range 100 {
		upf.send(report, e.self)
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		e.serve(func(message.Message, func(message.Message)) {}, func(f func()) { go f() })
	}()
	eventually(t, "word of the overflow", func() bool {
		upf.send(report, e.self) // the count comes with the next datagram that fits
		return strings.Contains(log.String(), "the PFCP socket has overflowed")
	})
	assert.ErrorContains(t, prepareSocket(e.conn, 1<<31-1), "raise net.core.rmem_max")
	require.NoError(t, e.conn.Close())
	<-done
}
