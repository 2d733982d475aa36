package pfcpudp_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func (r *rig) update(token session.Token, fars ...uint32) <-chan pfcpudp.Outcome {
	result := make(chan pfcpudp.Outcome, 1)
	r.UpdateDownlink(r.t.Context(), known, pfcpmsg.Session{FARs: fars}, upcnx.UpdateDownlink{Token: token, Treatment: upcnx.BufferNotify},
		func(o pfcpudp.Outcome) { result <- o }, ie.NewQueryURR(ie.NewURRID(1)))
	return result
}

func TestUpdateGivesItsEvent(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	for cause, want := range map[uint8]upcnx.Outcome{ie.CauseRequestAccepted: upcnx.Accepted, ie.CauseSessionContextNotFound: upcnx.SessionLost} {
		result := r.update(7, 2)
		request := r.nextModification()
		assert.EqualValues(t, upfSEID, request.SEID())
		r.answer(request, ie.NewCause(cause))
		assert.Len(t, request.Message.(*message.SessionModificationRequest).QueryURR, 1)
		o := testenv.Receive(t, result)
		require.NoError(t, o.Err)
		assert.Equal(t, upcnx.DownlinkUpdated{Token: 7, Outcome: want}, o.Event)
		assert.Equal(t, request.Sequence(), o.Response.Sequence())
	}
	assert.ErrorIs(t, testenv.Receive(t, r.update(8)).Err, session.ErrInvalid, "it has no FAR")
}

// TS 29.244 6.4: the UPF knows a repetition by its sequence number.
func TestRepeatedActionIsTheSameRequest(t *testing.T) {
	r := established(t, pfcpudp.Config{Wait: time.Second})
	require.ErrorIs(t, testenv.Receive(t, r.update(7, 2)).Err, pfcpudp.ErrSilent)
	r.update(7, 2, 4) // the host has added a FAR meanwhile
	first := r.nextModification()
	for range 4 {
		assert.Equal(t, first.raw, r.nextModification().raw)
	}
}

func TestNoUpdateIsSentAfterALaterOne(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	var results []<-chan pfcpudp.Outcome
	for token := range session.Token(200) {
		results = append(results, r.update(token+1, 2, 100+uint32(token)))
	}
	for last := uint32(0); last < 299; {
		request := r.nextModification()
		far := must(request.Message.(*message.SessionModificationRequest).UpdateFAR[1].FARID())
		require.Greater(t, far, last)
		if last = far; last == 299 {
			r.answer(request, accepted)
		}
	}
	assert.EqualValues(t, 200, testenv.Receive(t, results[199]).Event.Token)
	r.silent()
	for _, result := range results {
		assert.Empty(t, result)
	}
}

// Each leg of a multi-access session is a connection, and counts its own tokens.
func TestLegsDoNotDisturbEachOther(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	one, other := r.update(1, 2), r.update(1, 4)
	first, second := r.nextModification(), r.nextModification()
	assert.NotEqual(t, first.Sequence(), second.Sequence())
	r.answer(first, accepted)
	r.answer(second, accepted)
	assert.Equal(t, upcnx.Accepted, testenv.Receive(t, one).Event.Outcome)
	assert.Equal(t, upcnx.Accepted, testenv.Receive(t, other).Event.Outcome)
}

// The UPF may give the SEID to the next session, whose tokens start anew.
func TestUpdatesEndWithTheirSession(t *testing.T) {
	for name, end := range map[string]func(*rig){
		"deleted": func(r *rig) {
			start(func() error { _, err := r.Delete(r.t.Context(), known); return err })
			r.upf.next(message.MsgTypeSessionDeletionRequest)
		},
		"lost": func(r *rig) {
			s, _, _ := r.establish(accepted, ie.NewFSEID(upfSEID, nil, nil))
			require.Equal(r.t, known, s)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := established(t, pfcpudp.Config{})
			old := r.update(1, 2)
			unanswered := r.nextModification()
			end(r)
			r.answer(unanswered, accepted)
			r.awaitLog("message ignored")
			assert.Empty(t, old)
			r.update(1, 2)
			assert.NotEqual(t, unanswered.Sequence(), r.nextModification().Sequence())
		})
	}
}
