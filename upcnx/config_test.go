package upcnx_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func TestTimerOptions(t *testing.T) {
	cfg := &upcnx.Config{
		AnswerWait: 3 * time.Second, PagingWait: 7 * time.Second, Guard: 500 * time.Millisecond,
		Block: 11 * time.Second, Backoff: 5 * time.Second, MaxBackoff: 12 * time.Second,
	}
	asking(t, cfg).after(cfg.AnswerWait, setup(normal))
	stopping(t, cfg).after(cfg.AnswerWait, down(2, 504, session.UPFNotResponding), notify)
	activating(t, cfg).after(cfg.AnswerWait, command(session.NGAPReleaseByCore))
	paged(t, cfg).after(cfg.PagingWait, watch, mute)
	guarded(t, cfg, session.RegistrationOngoing).after(cfg.Guard, watch, mute)
	guarded(t, cfg, session.HigherPriorityOngoing).after(cfg.Block, setup(normal))
	idle(t, cfg).missPages(5*time.Second, 10*time.Second, 12*time.Second, 12*time.Second)
}

func TestEndlessTimerDoesNotOverflow(t *testing.T) {
	r := muted(t, &upcnx.Config{Backoff: math.MaxInt64, MaxBackoff: math.MaxInt64})
	r.after(100 * 365 * 24 * time.Hour)
	r.is(upcnx.Deactivated)
}

func TestNoRetries(t *testing.T) {
	cfg := &upcnx.Config{Retries: -1, GuardRetries: 3}
	asking(t, cfg).after(answerWait, rearm)
	guarded(t, cfg, session.HandoverOngoing).after(guardTime, rearm)
	guarded(t, cfg, session.RegistrationOngoing).after(guardTime, watch, mute)
	signalling(t, cfg).after(answerWait, fate(upcnx.Unconfirmed, 0))
	ignored := commanding(t, cfg)
	ignored.on(ignored.answer(200, session.TransferInitiated))
	ignored.after(answerWait)
	stopping(t, cfg).after(answerWait, down(2, 504, session.UPFNotResponding), upcnx.Released{Reason: upcnx.UPFFailed})
}

func TestInvalidConfigIsRefused(t *testing.T) {
	policy := func(p upcnx.PagingPolicy) upcnx.Config { return upcnx.Config{PagingPolicies: []upcnx.PagingPolicy{p}} }
	snapshot := idle(t, nil).snapshot()
	for words, cfg := range map[string]upcnx.Config{
		`N3Profile "forward"`:      {N3Profile: upcnx.Forward},
		`N3Profile "treatment(9)"`: {N3Profile: 9},
		`Inactivity "-1ns"`:        {Inactivity: -1},
		`AnswerWait "-1ns"`:        {AnswerWait: -1},
		`PagingWait "-1ns"`:        {PagingWait: -1},
		`Guard "-1ns"`:             {Guard: -1},
		`Block "-1ns"`:             {Block: -1},
		` Backoff "-1ns"`:          {Backoff: -1},
		`MaxBackoff "-1ns"`:        {MaxBackoff: -1},
		` Retries "101"`:           {Retries: 101},
		`GuardRetries "-1"`:        {GuardRetries: -1},
		`GuardRetries "101"`:       {GuardRetries: 101},
		`DSCP "64"`:                policy(upcnx.PagingPolicy{PPI: map[session.DSCP]uint8{64: 0}}),
		`PPI "8"`:                  policy(upcnx.PagingPolicy{PPI: map[session.DSCP]uint8{0: 8}}),
		`DNN "*"`:                  policy(upcnx.PagingPolicy{DNN: must(session.ParseDNN("*"))}),
	} {
		_, errNew := upcnx.New(&cfg, newContext(), upcnx.Serving{})
		_, errRestore := upcnx.Restore(&cfg, snapshot)
		for _, err := range []error{cfg.Validate(), errNew, errRestore} {
			assert.ErrorIs(t, err, session.ErrInvalid)
			assert.ErrorContains(t, err, words)
		}
	}
	assert.NoError(t, (&upcnx.Config{Retries: 100, GuardRetries: 100}).Validate())
}

func TestInvalidContextIsRefused(t *testing.T) {
	for words, change := range map[string]func(*upcnx.Context){
		"flows":            func(c *upcnx.Context) { c.Flows = nil },
		"ControlPlaneOnly": func(c *upcnx.Context) { c.ControlPlaneOnly = true },
		"Uplink":           func(c *upcnx.Context) { c.Uplink = session.Tunnel{} },
		"Area":             func(c *upcnx.Context) { c.Area = session.Area{{}} },
		`N9 "3"`:           func(c *upcnx.Context) { c.N9 = 3 },
	} {
		_, err := upcnx.New(nil, newContext(change), upcnx.Serving{})
		assert.ErrorIs(t, err, session.ErrInvalid)
		assert.ErrorContains(t, err, words)
	}
	_, err := upcnx.New(nil, newContext(), upcnx.Serving{Location: session.Location{TAI: session.TAI{TAC: 1}}})
	assert.ErrorIs(t, err, session.ErrInvalid)
}
