package testenv

import (
	"testing"
	"time"
)

// Receive returns the next value of a channel, and fails the test if none comes within ten seconds.
func Receive[T any](t testing.TB, c <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-c:
	case <-time.After(10 * time.Second):
		t.Fatal("nothing has come")
	}
	return v
}

// Eventually waits for what a whole program must do, so long that only a hang ends it.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) >= time.Minute {
			t.Fatalf("waiting for %s", what)
		}
	}
}
