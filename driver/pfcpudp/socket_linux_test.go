package pfcpudp_test

import (
	"net/netip"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver/pfcpudp"
)

func TestOverflowIsLogged(t *testing.T) {
	r := newRig(t, loopback, pfcpudp.Config{})
	require.NoError(t, r.conn.SetReadBuffer(1))
	for range 100 {
		r.upf.send(dataReport(1), r.Addr())
	}
	r.run()
	eventually(t, "word of the overflow", func() bool {
		r.upf.send(dataReport(1), r.Addr()) // the count comes with the next datagram that fits
		return strings.Contains(r.log.String(), "the PFCP socket has overflowed")
	})
}

// A million reports take more than a gigabyte.
func TestDeniedBufferIsLogged(t *testing.T) {
	newRig(t, loopback, pfcpudp.Config{Sessions: 1 << 20}).awaitLog("raise net.core.rmem_max")
}

func TestLargerBufferIsKept(t *testing.T) {
	conn := listen(t, loopback)
	size := func() (n int) {
		require.NoError(t, must(conn.SyscallConn()).Control(func(fd uintptr) {
			n = must(syscall.GetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_RCVBUF))
		}))
		return n
	}
	require.NoError(t, conn.SetReadBuffer(4<<20))
	before := size()
	must(pfcpudp.NewPeer(conn, pfcpudp.Config{UPF: netip.MustParseAddrPort("127.0.0.1:8805"), Report: unknown}))
	require.Equal(t, before, size())
}
