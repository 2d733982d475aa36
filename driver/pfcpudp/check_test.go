package pfcpudp_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/upcnx"
)

// answerCheck takes the modification of nothing, and answers for the session with that SEID of the host's.
func (r *rig) answerCheck(seid uint64, cause uint8) {
	r.t.Helper()
	request := r.nextModification()
	require.Len(r.t, request.raw, 16, "a header alone")
	r.upf.send(message.NewSessionModificationResponse(0, 0, seid, request.Sequence(), 0, ie.NewCause(cause)), r.Addr())
}

// The UPF has dropped its sessions with the association, though it has not restarted.
func TestAnothersSessionIsLeftAlone(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	lost := r.modify(known)
	r.answer(r.nextModification(), ie.NewCause(ie.CauseNoEstablishedPFCPAssociation))
	require.ErrorIs(t, testenv.Receive(t, lost), pfcpudp.ErrNoAssociation)
	r.awaitAssociation(2)

	claimed := start(func() error { return r.Claim(t.Context(), known) })
	r.answerCheck(ownSEID+1, ie.CauseRequestAccepted)
	require.ErrorIs(t, testenv.Receive(t, claimed), pfcpudp.ErrNoSession)
	updated := r.update(1, 2)
	r.answerCheck(ownSEID+1, ie.CauseRequestAccepted)
	assert.Equal(t, upcnx.SessionLost, testenv.Receive(t, updated).Event.Outcome)
	deleted := start(func() error { _, err := r.Delete(t.Context(), known); return err })
	r.answerCheck(ownSEID+1, ie.CauseRequestAccepted)
	require.NoError(t, testenv.Receive(t, deleted))
	r.silent()
}

func TestInheritedSessionIsCheckedOnce(t *testing.T) {
	for name, c := range map[string]struct {
		seid  uint64
		cause uint8
	}{"accepted": {ownSEID, ie.CauseRequestAccepted}, "the UPF wants an IE": {0, ie.CauseMandatoryIEMissing}} {
		t.Run(name, func(t *testing.T) {
			r := associated(t, pfcpudp.Config{})
			for first := range 2 {
				result := start(func() error { return r.Claim(t.Context(), known) })
				if first == 0 {
					r.answerCheck(c.seid, c.cause)
				}
				request := r.nextModification()
				require.NotNil(t, request.Message.(*message.SessionModificationRequest).CPFSEID)
				r.answer(request, accepted)
				require.NoError(t, testenv.Receive(t, result))
			}
		})
	}
}

// Another instance has seen the UPF restart, and has established the session since.
func TestNewerSessionIsNotTakenForLost(t *testing.T) {
	r := associated(t, pfcpudp.Config{Heartbeat: patience})
	r.restart.Store(1)
	newer := known
	newer.Started += 3600
	_, err := r.Delete(t.Context(), newer)
	require.ErrorIs(t, err, pfcpudp.ErrNoAssociation)
	r.awaitLog("the UPF has restarted")
}
