package main

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TestRealUPF runs TS 23.502 4.2.3.2, 4.2.6 and 4.2.3.3 against the UPF that SMF_TEST_UPF names. The test is
// the SMF's other peers: the AMF, the gNB and the data network. README.md says what the UPF needs.
func TestRealUPF(t *testing.T) {
	smf, amf, plane := realNetwork(t, func(c *config) { c.provisioned[0].policy.Backoff = time.Second })

	var teid uint32 // the gNB gives the nth setup the TEID n
	activate := func(kind paging.ServiceType) {
		amf.serviceRequest(kind)
		amf.calls.Wait()
		require.Equal(t, "activated", smf.sessions()[0].UPState)
		teid++
	}
	release := func() {
		amf.release()
		require.Equal(t, "idle", smf.sessions()[0].UPState)
	}
	forwardsBothWays := func() {
		plane.downlink("down")
		require.Equal(t, mockupf.Delivery{TEID: teid, Packet: "down"}, plane.atGNB())
		plane.uplink(amf.view().setups[teid-1].Tunnel, "up")
		require.Equal(t, "up", string(plane.read(plane.n6)))
	}
	activate(paging.ServiceData)
	forwardsBothWays()

	// Each activation has a new TEID, so a packet that the UPF has not held back shows the old one.
	const cycles = 3
	packets := []string{"first", "second", "third", "fourth", "fifth"}
	for cycle := 1; cycle <= cycles; cycle++ {
		release()
		plane.downlink(packets...)
		amf.awaitTransfers(cycle)
		require.Equal(t, cycle, amf.view().pages)
		activate(paging.ServiceMobileTerminated)
		for _, packet := range packets {
			require.Equal(t, mockupf.Delivery{TEID: teid, Packet: mockupf.Packet(packet)}, plane.atGNB())
		}
		forwardsBothWays()
		t.Logf("wake-up %d: %d buffered packets arrived in order on TEID %d", cycle, len(packets), teid)
	}

	// After a failed paging, new data wakes the UE, whether or not the UPF obeys the order to discard.
	release()
	plane.downlink("stale")
	amf.awaitTransfers(cycles + 1)
	amf.giveUp()
	smf.awaitLog(`(?s)from=activating to=deactivated.*UpdateDownlink token=\d+ buffer\+notify.*DownlinkUpdated token=\d+ accepted`)
	plane.downlink("fresh")
	amf.awaitTransfers(cycles + 2)
	activate(paging.ServiceMobileTerminated)
	got := plane.atGNB()
	if got.Packet == "stale" {
		t.Log("the UPF kept a packet that it was told to discard: it needs keeps-buffer")
		got = plane.atGNB()
	}
	require.Equal(t, mockupf.Delivery{TEID: teid, Packet: "fresh"}, got)

	require.NoError(t, smf.stop())
	require.NotContains(t, smf.log.String(), "level=WARN")
}

// realNetwork starts an SMF for the UPF that SMF_TEST_UPF names, and waits for its sessions.
func realNetwork(t *testing.T, adjust func(*config)) (*instance, *mockAMF, userPlane) {
	upf := os.Getenv("SMF_TEST_UPF")
	if upf == "" {
		t.Skip("set SMF_TEST_UPF to the PFCP address and port of a UPF")
	}
	local, err := netip.ParseAddr(cmp.Or(os.Getenv("SMF_TEST_ADDRESS"), "127.0.0.1"))
	require.NoError(t, err, "SMF_TEST_ADDRESS")
	plane := userPlane{t: t, n6: listenUDP(t, dataNetworkAddress(t), 0), n3: listenUDP(t, local, gtpuPort)}
	amf := newMockAMF(t)
	amf.do(func() { amf.gNB = local })
	amf.acceptSubscriptions()
	cfg, err := parseConfig("SMF_TEST_UPF", []byte(testFile(upf, amf.server.URL, "", "10s")))
	require.NoError(t, err)
	cfg.SMF.PFCP = netip.AddrPortFrom(local, 8805)
	cfg.provisioned[0].policy.UPFKeepsBuffer = true
	adjust(cfg)
	smf := start(t, cfg)
	amf.use(smf)
	smf.awaitState("idle")
	return smf, amf, plane
}

// dataNetworkAddress returns this machine's address in the UE's subnet. Without one, packets for the UE
// would take the default route.
func dataNetworkAddress(t *testing.T) netip.Addr {
	for _, a := range must(net.InterfaceAddrs()) {
		if p, err := netip.ParsePrefix(a.String()); err == nil && p.Contains(ue) {
			return p.Addr()
		}
	}
	require.FailNow(t, "no interface is in the subnet of "+ue.String()+": the test must run on the UPF's N6 link")
	return netip.Addr{}
}

func listenUDP(t *testing.T, address netip.Addr, port uint16) *net.UDPConn {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.AddrPortFrom(address, port)))
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

const (
	gtpuPort = 2152
	uePort   = 40000

	// TS 29.281 5.1 and 5.2.1.
	gtpuWithExtension   = 0x34
	endMarker           = 0xfe
	gPDU                = 0xff
	pduSessionContainer = 0x85
)

// userPlane is the two ends of the UE's traffic: the gNB's socket on N3, and a server's on N6.
type userPlane struct {
	t      *testing.T
	n3, n6 *net.UDPConn
}

func (u userPlane) downlink(packets ...string) {
	for _, packet := range packets {
		must(u.n6.WriteToUDPAddrPort([]byte(packet), netip.AddrPortFrom(ue, uePort)))
	}
}

// uplink sends a UDP packet of the UE's to the server, through a tunnel and in QoS flow 1.
func (u userPlane) uplink(to session.Tunnel, payload string) {
	be, server := binary.BigEndian, u.n6.LocalAddr().(*net.UDPAddr).AddrPort()
	size := byte(len(payload))
	ip := slices.Concat([]byte{0x45, 0, 0, 28 + size, 0, 0, 0, 0, 64, 17, 0, 0}, ue.AsSlice(), server.Addr().AsSlice())
	var sum uint32
	for word := range slices.Chunk(ip, 2) {
		sum += uint32(be.Uint16(word))
	}
	be.PutUint16(ip[10:], ^uint16(sum%0xffff))
	udp := append(be.AppendUint16(be.AppendUint16(nil, uePort), server.Port()), 0, 8+size, 0, 0)
	gtpu := append(be.AppendUint32([]byte{gtpuWithExtension, gPDU, 0, 36 + size}, to.TEID), 0, 0, 0, pduSessionContainer, 1, 0x10, 1, 0)
	must(u.n3.WriteToUDPAddrPort(slices.Concat(gtpu, ip, udp, []byte(payload)), netip.AddrPortFrom(to.IPv4, gtpuPort)))
}

// atGNB returns the next G-PDU.
func (u userPlane) atGNB() mockupf.Delivery {
	u.t.Helper()
	b := u.read(u.n3)
	for len(b) > 1 && b[1] != gPDU { // an echo request or an end marker
		b = u.read(u.n3)
	}
	delivery, err := readGPDU(b)
	require.NoError(u.t, err)
	return delivery
}

// readGPDU wants a UDP packet for the UE, in the downlink of QoS flow 1 (TS 38.415 5.5.2.1).
func readGPDU(b []byte) (mockupf.Delivery, error) {
	if len(b) < 16 || b[11] != pduSessionContainer || b[13]>>4 != 0 || b[14]&0x3f != 1 {
		return mockupf.Delivery{}, fmt.Errorf("no PDU session container for the downlink of QFI 1: % x", b)
	}
	inner := 12 + 4*int(b[12])
	if len(b) < inner+28 || netip.AddrFrom4([4]byte(b[inner+16:])) != ue {
		return mockupf.Delivery{}, fmt.Errorf("no packet for the UE: % x", b)
	}
	return mockupf.Delivery{TEID: binary.BigEndian.Uint32(b[4:]), Packet: mockupf.Packet(b[inner+28:])}, nil
}

func (u userPlane) read(conn *net.UDPConn) []byte {
	u.t.Helper()
	require.NoError(u.t, conn.SetReadDeadline(time.Now().Add(patience)))
	b := make([]byte, 1<<16)
	n, err := conn.Read(b)
	require.NoError(u.t, err)
	return b[:n]
}
