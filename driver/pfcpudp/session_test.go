package pfcpudp_test

import (
	"context"
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
)

// establish has the UPF answer an establishment with those IEs.
func (r *rig) establish(ies ...*ie.IE) (s pfcpudp.Session, request *message.SessionEstablishmentRequest, _ error) {
	result := start(func() (err error) {
		s, _, err = r.Establish(r.t.Context(), ownSEID, ie.NewPDNType(ie.PDNTypeIPv4))
		return err
	})
	request = r.upf.next(message.MsgTypeSessionEstablishmentRequest).Message.(*message.SessionEstablishmentRequest)
	r.upf.send(message.NewSessionEstablishmentResponse(0, 0, ownSEID, request.Sequence(), 0, ies...), r.Addr())
	err := testenv.Receive(r.t, result)
	return s, request, err
}

// TS 29.244 7.5.2.1, and 7.4.4.2 for the time stamp: the setup's is another.
func TestEstablish(t *testing.T) {
	for _, own := range []string{"127.0.0.1", "::1"} {
		t.Run(own, func(t *testing.T) {
			address := netip.MustParseAddr(own)
			r := newRig(t, netip.AddrPortFrom(address, 0), pfcpudp.Config{}).run()
			r.awaitAssociation(1)
			s, request, err := r.establish(accepted, ie.NewFSEID(upfSEID, net.IPv4(127, 0, 0, 1), net.IPv6loopback))
			require.NoError(t, err)
			assert.Equal(t, pfcpudp.Session{SEID: upfSEID, OwnSEID: ownSEID, Started: stamp, Address: address}, s)
			assert.Zero(t, request.SEID())
			assert.Equal(t, own, must(request.NodeID.NodeID()))
			assert.Equal(t, append([]byte{0, 0, 0, 0, 0, 0, 0, ownSEID}, address.AsSlice()...), request.CPFSEID.Payload[1:])
			assert.NotNil(t, request.PDNType)
		})
	}
}

func TestEstablishmentThatFails(t *testing.T) {
	r := associated(t, pfcpudp.Config{})
	_, _, err := r.establish(ie.NewCause(ie.CauseNoResourcesAvailable))
	require.ErrorContains(t, err, "cause 75")
	_, _, err = r.establish()
	require.ErrorContains(t, err, "no cause")
	for _, fseid := range [][]*ie.IE{nil, {ie.New(ie.FSEID, []byte{2, 0, 0, 0, 0, 0, 0, 0, 1, 127})}} {
		_, _, err = r.establish(append(fseid, accepted)...)
		require.ErrorIs(t, err, session.ErrInvalid)
		assert.ErrorContains(t, err, "F-SEID")
	}
}

// TS 29.244 5.8.1.
func TestSessionsUseTheAddressOfTheFSEID(t *testing.T) {
	r := associated(t, pfcpudp.Config{})
	other := newSocket(t, netip.AddrPortFrom(netip.MustParseAddr("127.0.0.2"), r.upf.addr().Port()), mute)
	s, _, err := r.establish(accepted, ie.NewFSEID(upfSEID, net.IPv4(127, 0, 0, 2), nil))
	require.NoError(t, err)
	other.send(dataReport(1), r.Addr())
	other.next(message.MsgTypeSessionReportResponse)

	result := start(func() error { return r.Claim(t.Context(), s) })
	request := other.next(message.MsgTypeSessionModificationRequest).Message.(*message.SessionModificationRequest)
	assert.EqualValues(t, upfSEID, request.SEID())
	assert.EqualValues(t, ownSEID, must(request.CPFSEID.FSEID()).SEID)
	other.send(message.NewSessionModificationResponse(0, 0, ownSEID, request.Sequence(), 0, accepted), r.Addr())
	require.NoError(t, testenv.Receive(t, result))
	r.silent()
}

// TS 29.244 6.4.
func TestRetransmissionsAreAlike(t *testing.T) {
	r := established(t, pfcpudp.Config{Wait: time.Second})
	require.ErrorIs(t, testenv.Receive(t, r.modify(known)), pfcpudp.ErrSilent)
	first := r.nextModification()
	for range 3 {
		assert.Equal(t, first.raw, r.nextModification().raw)
	}
	r.answer(first, accepted) // too late
	r.awaitLog("message ignored")
	r.silent()
}

func TestDeleteOfASessionThatHasGone(t *testing.T) {
	r := associated(t, pfcpudp.Config{})
	for cause, fails := range map[uint8]bool{ie.CauseRequestAccepted: false, ie.CauseSessionContextNotFound: false, ie.CauseSystemFailure: true} {
		_, _, _ = r.establish(accepted, ie.NewFSEID(upfSEID, nil, nil))
		result := start(func() error { _, err := r.Delete(t.Context(), known); return err })
		request := r.upf.next(message.MsgTypeSessionDeletionRequest)
		assert.EqualValues(t, upfSEID, request.SEID())
		r.upf.send(message.NewSessionDeletionResponse(0, 0, 0, request.Sequence(), 0, ie.NewCause(cause)), r.Addr())
		assert.Equal(t, fails, testenv.Receive(t, result) != nil, cause)
	}
}

func TestSessionRequestsWaitForTheWindow(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	var last datagram
	for range 64 {
		r.modify(known)
		last = r.nextModification()
	}
	brief, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := r.Modify(brief, known)
	require.ErrorIs(t, err, context.DeadlineExceeded)
	r.silent()

	r.modify(known)
	r.answer(last, accepted)
	assert.NotEqual(t, last.Sequence(), r.nextModification().Sequence())
}
