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

// rounds alternates between its sides, so that all meet the same machine. It returns the times of each, sorted.
func rounds(b *testing.B, sides ...func()) [][]float64 {
	times := make([][]float64, len(sides))
	for b.Loop() {
		for i, round := range sides {
			start := time.Now()
			round()
			times[i] = append(times[i], float64(time.Since(start)))
		}
	}
	for _, t := range times {
		slices.Sort(t)
	}
	b.ReportMetric(0, "ns/op")
	return times
}

func median(sorted []float64) float64 { return sorted[len(sorted)/2] }

// steppedCycle returns a cycle of six Steps in which the handler plays all peers, as bareCycle does.
func steppedCycle(b *testing.B) func() error {
	const down, data, up = 1 << 32, 1<<32 + 2, 1<<32 + 4
	var d *driver.SMF[int, upcnx.Conn]
	done := make(chan error, 1)
	d = driver.New(func(ctx context.Context, key int, a upcnx.Action) {
		var err error
		switch a := a.(type) {
		case upcnx.UpdateDownlink:
			err = d.Step(ctx, key, upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted})
		case upcnx.Transfer:
			if err = d.Step(ctx, key, upcnx.TransferAnswer{Token: a.Token, Result: paged}); err == nil {
				err = d.Step(ctx, key, setupResponse(up))
			}
		case upcnx.Reply:
			if a.Status != 200 {
				err = errors.New(a.String())
			} else if a.Ref == down {
				err = d.Step(ctx, key, downlinkData(data))
			} else {
				done <- nil
			}
		}
		if err != nil {
			done <- err
		}
	})
	b.Cleanup(func() { require.NoError(b, d.Close(context.Background())) })
	require.NoError(b, d.Add(0, activeConn(b)))
	return func() error {
		if err := d.Step(context.Background(), 0, deactivate(down)); err != nil {
			return err
		}
		return <-done
	}
}

// BenchmarkCycle compares the bare cycle with one by Step, and with one whose three requests wait in Ask. It
// runs on one core, so that it counts the work of the handler's goroutine too.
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
	times := rounds(b, repeat(func() error { return bareCycle(&conn, actions) }),
		repeat(steppedCycle(b)), repeat(func() error { return driverCycle(d, 0) }))
	bare := median(times[0])
	b.ReportMetric(bare/cycles, "bare-ns/cycle")
	b.ReportMetric(median(times[1])/bare, "step-times-bare")
	b.ReportMetric(median(times[2])/bare, "ask-times-bare")
}

// BenchmarkCores compares cycles by Ask on two cores with those on one. Where other programs take a core at
// times, only the best rounds tell.
func BenchmarkCores(b *testing.B) {
	if runtime.NumCPU() < 2 {
		b.Skip("one core")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	const keys, callers = 1024, 16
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
	times := rounds(b, on(1), on(2))
	b.ReportMetric(median(times[0])/keys, "one-core-ns/cycle")
	b.ReportMetric(median(times[0])/median(times[1]), "times-one-core")
	b.ReportMetric(times[0][0]/times[1][0], "best-times-one-core")
}

// BenchmarkHeap compares a million connections in a driver with as many bare ones.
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
