//go:build !linux

package pfcpudp

import "net"

func prepareSocket(conn *net.UDPConn, size int) error { return conn.SetReadBuffer(max(size, 1<<20)) }

// droppedSoFar knows of no overflow: only Linux tells.
func droppedSoFar([]byte) uint32 { return 0 }
