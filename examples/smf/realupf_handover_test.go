package main

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

// TestRealUPFForwarding runs N2 handovers with indirect forwarding (TS 23.502 4.9.1.3) while numbered packets flow. Each
// target is the next source.
func TestRealUPFForwarding(t *testing.T) {
	smf, amf, plane := realNetwork(t, forwardingTimer(time.Second))
	amf.activate()
	source := uint32(sourceTEID)
	for round := 1; round <= 3; round++ {
		s := &stream{plane: plane, source: source, target: targetAt(amf.gNB, uint32(round)<<4)}
		ended := make(chan error, 1)
		go func() { ended <- s.run() }()
		await := func(way int) {
			before := s.counts[way].Load()
			testenv.Eventually(t, "500 more packets", func() bool { return s.counts[way].Load() >= before+500 || len(ended) > 0 })
		}
		await(atSource)
		setup, command := smf.prepare(ngapie.HandoverRequired{}, s.target)
		require.False(t, command.Forwarding.IsZero(), "the UPF has made no tunnel")
		await(atSource)
		s.forwardTo.Store(&command.Forwarding) // the source has the Handover Command, and the UE leaves
		await(forwarded)
		smf.endHandover(session.HoCompleted)
		await(atTarget)
		s.stopped.Store(true)
		require.NoError(t, <-ended)

		// The target can restore the order by handing the forwarded packets over first.
		arrived := slices.Concat(s.arrived[:]...)
		require.Len(t, arrived, s.sent)
		for n, number := range arrived {
			require.Equal(t, n, number)
		}
		require.True(t, s.sourceHasEndMarker, "the end marker of step 10b")
		t.Logf("handover %d: %d packets sent, %d arrived at the source, %d through the forwarding tunnel and %d on the target's N3; end marker relayed: %t",
			round, s.sent, len(s.arrived[atSource]), len(s.arrived[forwarded]), len(s.arrived[atTarget]), s.targetHasEndMarker)

		// The UPF reads N3 in order, so it has dealt with the late packet when the uplink one is through.
		smf.awaitRemovals(round)
		require.NoError(t, s.forward(s.last))
		plane.uplink(setup.Tunnel, "up")
		require.Equal(t, "up", string(plane.read(plane.n6)))
		plane.downlink("down")
		source = s.target.Tunnel.TEID
		require.Equal(t, mockupf.Delivery{TEID: source, Packet: "down"}, plane.atGNB(), "the tunnel for forwarding is gone")
	}
	require.NoError(t, smf.stop())
	require.NotContains(t, smf.log.String(), "level=WARN")
}

// The ways by which a packet reaches the UE.
const (
	atSource = iota
	forwarded
	atTarget
)

// stream is the server and both gNBs of one handover. The gNBs share a socket, and have different TEIDs.
type stream struct {
	plane  userPlane
	source uint32
	target ngapie.HandoverAcknowledge

	forwardTo atomic.Pointer[session.Tunnel]
	stopped   atomic.Bool
	counts    [3]atomic.Int64 // by way

	// These are run's until it returns.
	sent                                   int
	arrived                                [3][]int // the numbers, by way
	last                                   []byte   // the last G-PDU that the source has forwarded
	sourceHasEndMarker, targetHasEndMarker bool
}

// run sends a packet for each that arrives, so that some are always on their way and no socket overflows. Once it is
// stopped it returns when all have arrived.
func (s *stream) run() error {
	const window = 32
	buffer := make([]byte, 1<<16)
	for arrived := 0; ; {
		for ; s.sent < arrived+window && !s.stopped.Load(); s.sent++ {
			s.plane.downlink(strconv.Itoa(s.sent))
		}
		if arrived >= s.sent {
			return nil
		}
		_ = s.plane.n3.SetReadDeadline(time.Now().Add(10 * time.Second)) // the read tells of a closed socket
		n, err := s.plane.n3.Read(buffer)
		if err == nil {
			err = s.receive(buffer[:n])
		}
		if err != nil {
			return fmt.Errorf("%d of %d packets have arrived: %w", arrived, s.sent, err)
		}
		arrived = len(s.arrived[atSource]) + len(s.arrived[forwarded]) + len(s.arrived[atTarget])
	}
}

// receive is TS 23.502 4.9.1.3.3 step 3, with the end marker of step 10b.
func (s *stream) receive(pdu []byte) error {
	if len(pdu) < 8 || pdu[1] != gPDU && pdu[1] != endMarker {
		return nil
	}
	teid := binary.BigEndian.Uint32(pdu[4:])
	way := slices.Index([]uint32{atSource: s.source, forwarded: s.target.Forwarding.TEID, atTarget: s.target.Tunnel.TEID}, teid)
	hasLeft := s.forwardTo.Load() != nil
	switch {
	case way < 0, way == atSource && s.sourceHasEndMarker, pdu[1] == endMarker && (way == atTarget || !hasLeft):
		return fmt.Errorf("unexpected on TEID %#x: % x", teid, pdu)
	case pdu[1] == endMarker && way == forwarded:
		s.targetHasEndMarker = true
		return nil
	case pdu[1] == endMarker:
		s.sourceHasEndMarker = true
		return s.forward(pdu)
	case way == atSource && hasLeft:
		s.last = append(s.last[:0], pdu...)
		return s.forward(pdu)
	}
	delivery, err := readGPDU(pdu)
	if err != nil {
		return err
	}
	number, err := strconv.Atoi(string(delivery.Packet))
	s.arrived[way] = append(s.arrived[way], number)
	s.counts[way].Add(1)
	return err
}

// forward sends a GTP-U message on to the UPF's end, with its extension headers.
func (s *stream) forward(pdu []byte) error {
	to := s.forwardTo.Load()
	binary.BigEndian.PutUint32(pdu[4:], to.TEID)
	_, err := s.plane.n3.WriteToUDPAddrPort(pdu, netip.AddrPortFrom(to.IPv4, gtpuPort))
	return err
}
