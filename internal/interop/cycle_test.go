package interop

import (
	"fmt"
	"net/netip"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// cycler takes connections down and up again, as a host would: it reads the actions for their tokens.
type cycler struct {
	now     time.Time
	an      session.Tunnel
	actions []upcnx.Action
	count   int // of the actions so far
	err     error
}

func newCycler() *cycler {
	return &cycler{now: time.Unix(1e9, 0), an: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.10"), TEID: 1}}
}

// step returns the token of the request that the event leads to, if it leads to one.
func (c *cycler) step(conn *upcnx.Conn, ev upcnx.Event) (token session.Token) {
	var err error
	if c.actions, err = conn.AppendStep(c.actions[:0], c.now, ev); err != nil {
		c.err = err
	}
	c.count += len(c.actions)
	for _, a := range c.actions {
		switch a := a.(type) {
		case upcnx.UpdateDownlink:
			token = a.Token
		case upcnx.Transfer:
			token = a.Token
		}
	}
	return token
}

// cycleActions are two modifications, two replies, the acknowledgement and the transfer.
const cycleActions = 6

func (c *cycler) cycle(conn *upcnx.Conn) {
	ref := session.Ref(1<<32 + c.count)
	token := c.step(conn, upcnx.Deactivate{Request: upcnx.Request{Ref: ref}, Cause: session.NGAPUserInactivity})
	c.step(conn, upcnx.DownlinkUpdated{Token: token, Outcome: upcnx.Accepted})
	token = c.step(conn, upcnx.DownlinkData{Report: upcnx.Report{Ref: ref + 1}, QFI: 1})
	c.step(conn, upcnx.TransferAnswer{Token: token, Result: session.TransferResult{Status: 202, Cause: session.AttemptingToReachUE}})
	c.activate(conn, ref+2)
}

func (c *cycler) activate(conn *upcnx.Conn, ref session.Ref) {
	c.an.TEID++
	token := c.step(conn, upcnx.SetupResponse{Request: upcnx.Request{Ref: ref}, Tunnel: c.an})
	c.step(conn, upcnx.DownlinkUpdated{Token: token, Outcome: upcnx.Accepted})
}

// activeConns returns n activated connections, each with attributes of its own.
func activeConns(t testing.TB, n int) []upcnx.Conn {
	slice, err := session.ParseSNSSAI("1")
	require.NoError(t, err)
	dnn, err := session.ParseDNN("internet")
	require.NoError(t, err)
	ctx := upcnx.Context{
		Session: session.Session{
			ID: 5, Access: session.Access3GPP, SNSSAI: slice, DNN: dnn, Type: session.IPv4,
			Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
		},
		Uplink: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1")},
	}
	conns, c := make([]upcnx.Conn, n), newCycler()
	for i := range conns {
		ctx.Uplink.TEID++
		if conns[i], err = upcnx.New(nil, ctx, upcnx.Serving{}); err != nil {
			t.Fatal(err)
		}
		c.activate(&conns[i], 1)
	}
	require.NoError(t, c.err)
	return conns
}

func BenchmarkCycle(b *testing.B) {
	b.Run("pdusm", func(b *testing.B) {
		conn, c := &activeConns(b, 1)[0], newCycler()
		for b.Loop() {
			c.cycle(conn)
		}
		require.NoError(b, c.err)
		require.Equal(b, cycleActions*b.N, c.count)
		require.Equal(b, upcnx.Activated, conn.State())
		require.Equal(b, c.an, conn.Tunnel())
	})
	// What any machine pays that hands out these actions as values behind an interface.
	b.Run("actions-alone", func(b *testing.B) {
		var actions []upcnx.Action
		var n session.Ref
		for b.Loop() {
			n++
			token := session.Token(n)
			actions = append(actions[:0], upcnx.UpdateDownlink{Token: token}, upcnx.Reply{Ref: n},
				upcnx.Acknowledge{Ref: n}, upcnx.Transfer{Token: token}, upcnx.UpdateDownlink{Token: token}, upcnx.Reply{Ref: n})
		}
		require.Len(b, actions, cycleActions)
	})
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// BenchmarkScale cycles many connections in a scattered order, on as many goroutines as -cpu says. Each
// goroutine has its own share, so an operation is one cycle, and its time is wall time.
func BenchmarkScale(b *testing.B) {
	for _, n := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			before := liveHeap()
			conns, workers := activeConns(b, n), runtime.GOMAXPROCS(0)
			cyclers := make([]*cycler, workers)
			var wg sync.WaitGroup
			b.ResetTimer()
			for w := range workers {
				wg.Go(func() {
					const stride = 7919 // a prime, so every connection has its turn and no cache helps
					share, c := conns[w*n/workers:(w+1)*n/workers], newCycler()
					for i := w; i < b.N; i += workers {
						c.cycle(&share[i/workers*stride%len(share)])
					}
					cyclers[w] = c
				})
			}
			wg.Wait()
			b.StopTimer()
			b.ReportMetric(float64(liveHeap()-before)/float64(n), "heap-B/conn")

			actions := 0
			for _, c := range cyclers {
				require.NoError(b, c.err)
				actions += c.count
			}
			require.Equal(b, cycleActions*b.N, actions)
			for i := range conns {
				if conns[i].State() != upcnx.Activated {
					b.Fatalf("connection %d is %v", i, conns[i].State())
				}
			}
		})
	}
}

func TestMemoryGrowsLinearly(t *testing.T) {
	perConn := func(n int) float64 {
		before := liveHeap()
		conns, c := activeConns(t, n), newCycler()
		for range 3 {
			for i := range conns {
				c.cycle(&conns[i])
			}
		}
		size := float64(liveHeap()-before) / float64(n)
		runtime.KeepAlive(conns)
		require.NoError(t, c.err)
		return size
	}
	require.InEpsilon(t, perConn(5_000), perConn(50_000), 0.1)
}
