package pfcpudp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"syscall"
)

// prepareSocket asks for a receive buffer of that size at least, and for word of the datagrams that do not fit.
// Linux cuts the size to its limit without an error.
func prepareSocket(conn *net.UDPConn, size int) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var got int
	var failed error
	err = raw.Control(func(descriptor uintptr) {
		fd := int(descriptor)
		if got, failed = syscall.GetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_RCVBUF); got/2 < size { // it counts double
			_ = syscall.SetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_RCVBUF, size) // what it gets tells
			got, failed = syscall.GetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_RCVBUF)
		}
		failed = errors.Join(failed, syscall.SetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_RXQ_OVFL, 1))
	})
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
