package pfcpudp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"syscall"
)

// prepareSocket asks for a receive buffer of that size, and for word of the datagrams that do not fit.
// Linux cuts the size to its limit without an error.
func prepareSocket(conn *net.UDPConn, size int) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var got int
	var failed error
	err = errors.Join(conn.SetReadBuffer(size), raw.Control(func(fd uintptr) {
		if failed = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_RXQ_OVFL, 1); failed == nil {
			got, failed = syscall.GetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_RCVBUF)
		}
	}))
	if err = errors.Join(err, failed); err == nil && got < size {
		err = fmt.Errorf("its buffer has %d bytes: raise net.core.rmem_max to %d", got, size)
	}
	return err
}

// droppedSoFar reads that word in the control data of a datagram.
func droppedSoFar(control []byte) uint32 {
	if m, _ := syscall.ParseSocketControlMessage(control); len(m) > 0 && len(m[0].Data) == 4 {
		return binary.NativeEndian.Uint32(m[0].Data)
	}
	return 0
}
