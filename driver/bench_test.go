package driver_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// A cycle takes a connection down and up again: three requests, and the outcomes of three actions.
var cycle = [...]func(session.Ref) upcnx.Event{deactivate, downlinkData, setupResponse}

// bareCycle is a cycle with nothing around the machine: no clock, no lock, and events that stay on the stack.
func bareCycle(conn *upcnx.Conn, actions []upcnx.Action) (failed error) {
	step := func(ev upcnx.Event) (token session.Token) {
		actions, err := conn.AppendStep(actions, epoch, ev)
		if err != nil {
			failed = err
		}
		for _, a := range actions {
			switch a := a.(type) {
			case upcnx.UpdateDownlink:
				token = a.Token
			case upcnx.Transfer:
				token = a.Token
			}
		}
		return token
	}
	const ref = 1 << 32
	token := step(upcnx.Deactivate{Request: upcnx.Request{Ref: ref}, Cause: session.NGAPUserInactivity})
	step(upcnx.DownlinkUpdated{Token: token, Outcome: upcnx.Accepted})
	token = step(upcnx.DownlinkData{Report: upcnx.Report{Ref: ref + 1}, QFI: 1})
	step(upcnx.TransferAnswer{Token: token, Result: paged})
	token = step(upcnx.SetupResponse{Request: upcnx.Request{Ref: ref + 2}, Tunnel: gnb})
	step(upcnx.DownlinkUpdated{Token: token, Outcome: upcnx.Accepted})
	return failed
}

// answering returns a driver of n active connections, whose peers answer at once.
func answering(t testing.TB, n int) (d *driver.SMF[int, upcnx.Conn]) {
	d = driver.New(func(ctx context.Context, key int, a upcnx.Action) {
		if err := d.Step(ctx, key, outcome(a)); err != nil {
			t.Error(a, err)
		}
	})
	t.Cleanup(func() { require.NoError(t, d.Close(context.Background())) })
	for key := range n {
		require.NoError(t, d.Add(key, activeConn(t)))
	}
	return d
}

func driverCycle(d *driver.SMF[int, upcnx.Conn], key int) (err error) {
	for _, request := range cycle {
		var reply upcnx.Action
		if reply, err = d.Ask(context.Background(), key, request); err != nil {
			return err
		}
		if r, ok := reply.(upcnx.Reply); ok && r.Status != 200 {
			return errors.New(r.String())
		}
	}
	return nil
}

// rounds alternates between two sides, so that both meet the same machine, and returns the median time of each.
func rounds(b *testing.B, one, other func()) (median [2]float64) {
	var times [2][]time.Duration
	for b.Loop() {
		for i, round := range []func(){one, other} {
			start := time.Now()
			round()
			times[i] = append(times[i], time.Since(start))
		}
	}
	for i, t := range times {
		slices.Sort(t)
		median[i] = float64(t[len(t)/2])
	}
	b.ReportMetric(0, "ns/op")
	return median
}

// BenchmarkCycle is to stay within 5 times the bare cycle. It runs on one core, so that it counts the work of
// the handler's goroutine too.
func BenchmarkCycle(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	const cycles = 50
	conn, actions, d := activeConn(b), make([]upcnx.Action, 0, 8), answering(b, 1)
	repeat := func(f func() error) func() {
		return func() {
			for range cycles {
				if err := f(); err != nil {
					b.Fatal(err)
				}
			}
		}
	}
	took := rounds(b,
		repeat(func() error { return bareCycle(&conn, actions) }), repeat(func() error { return driverCycle(d, 0) }))
	b.ReportMetric(took[0]/cycles, "bare-ns/cycle")
	b.ReportMetric(took[1]/cycles, "driver-ns/cycle")
	b.ReportMetric(took[1]/took[0], "times-bare")
}

// BenchmarkCores is to show that two cores do at least 1.6 times the cycles of one.
func BenchmarkCores(b *testing.B) {
	if runtime.NumCPU() < 2 {
		b.Skip("one core")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	const keys, callers = 4096, 16
	d := answering(b, keys)
	on := func(cores int) func() {
		return func() {
			runtime.GOMAXPROCS(cores)
			var wg sync.WaitGroup
			for first := range callers {
				spawn(&wg, func() {
					for key := first; key < keys; key += callers {
						if err := driverCycle(d, key); err != nil {
							b.Error(err)
						}
					}
				})
			}
			wg.Wait()
		}
	}
	took := rounds(b, on(1), on(2))
	b.ReportMetric(took[0]/keys, "one-core-ns/cycle")
	b.ReportMetric(took[1]/keys, "two-core-ns/cycle")
	b.ReportMetric(took[0]/took[1], "times-one-core")
}

// BenchmarkHeap is to stay within 1.5 times the bare connection.
func BenchmarkHeap(b *testing.B) {
	for b.Loop() {
		bare, driven := heapPerConn(b, 1_000_000)
		b.ReportMetric(bare, "bare-B/conn")
		b.ReportMetric(driven, "driver-B/conn")
		b.ReportMetric(driven/bare, "times-bare")
	}
	b.ReportMetric(0, "ns/op")
}

func TestHeapPerConnection(t *testing.T) {
	bare, driven := heapPerConn(t, 20_000)
	require.Less(t, driven, 1.5*bare)
}

// heapPerConn measures n idle connections with their attributes, in a slice and then in a driver.
func heapPerConn(t testing.TB, n int) (bare, driven float64) {
	before := liveHeap()
	conns := make([]upcnx.Conn, n)
	for i := range conns {
		conns[i] = idleConn(t)
	}
	bare = (liveHeap() - before) / float64(n)
	d := answering(t, 0)
	for key := range conns {
		if err := d.Add(key, conns[key]); err != nil {
			t.Fatal(err)
		}
	}
	return bare, (liveHeap() - before) / float64(n)
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // which empties the pools
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
