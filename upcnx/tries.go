package upcnx

import "time"

// tries counts the repeats of a setup request or an N1 message.
type tries struct {
	retries  uint8
	guards   uint8 // how many of those followed the guard timer of a registration
	restarts uint8 // repeats that no failure has caused, which are counted apart
	handover bool  // the guard timer runs for a handover
}

// maxRestarts stops an AN that ends the UE's connection at each setup from having it paged for ever.
const maxRestarts = 20

// interrupted counts a restart, if one is left.
func (t *tries) interrupted() bool {
	if t.restarts == maxRestarts {
		return false
	}
	t.restarts++
	return true
}

// guardTime returns how long to wait after a temporary reject.
func (t *tries) guardTime(cfg *Config, do reaction) time.Duration {
	if t.handover = do == outwait && !cfg.GiveUpOnHandover; t.handover {
		return cfg.patience(t.retries)
	}
	return cfg.guard()
}

// outlivesGuard reports whether the request is repeated when the guard timer expires. It is after a handover
// (TS 23.502 4.9.1.2.1, 4.9.1.3.1), but not after a registration that no new AMF has told of (4.2.3.3 step 3b).
func (t *tries) outlivesGuard(cfg *Config) bool {
	if !t.handover && int(t.guards) < cfg.GuardRetries && t.retries < cfg.retries() {
		t.guards++
		return true
	}
	return t.handover
}
