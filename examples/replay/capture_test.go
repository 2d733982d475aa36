package main

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"
)

// form is a way to put an exchange into a file.
type form struct {
	ng, v6, vlan    bool
	overlay         string          // that of a cluster
	link            layers.LinkType // zero is Ethernet
	mss, mtu        int             // of TCP segments, and of IP packets with UDP
	repeat, reorder bool            // the segments of each message
	continued       bool            // headers go on in a CONTINUATION
	proxy, tls      bool
	// plainPath keeps :path out of the dynamic table, as nghttp2 does, and with it :status.
	plainPath bool
}

const proxy = upf + 1

type packet struct {
	time time.Time
	data []byte
	of   *sent
}

type capture struct {
	form
	packets []packet
	now     *sent
	conns   map[[2]node]*conn
	streams map[*sent][]uint32 // of a request, on each hop
}

type conn struct {
	sides  [2]side // the client's and the server's
	stream uint32
}

type side struct {
	from, to netip.AddrPort
	seq      uint32
	peer     *side
	block    bytes.Buffer
	hpack    *hpack.Encoder
}

func (f form) addr(n node, port uint16) netip.AddrPort {
	last := [...]int{amf: 5, smf: 4, upf: 7, proxy: 200}[n]
	if f.v6 {
		return netip.AddrPortFrom(netip.MustParseAddr(fmt.Sprint("2001:db8::", last)), port)
	}
	return netip.AddrPortFrom(netip.MustParseAddr(fmt.Sprint("192.0.2.", last)), port)
}

func (f form) capture(s script) *capture {
	c := &capture{form: f, conns: map[[2]node]*conn{}, streams: map[*sent][]uint32{}}
	for _, c.now = range s {
		x := c.now
		hops := [][2]node{{x.from, x.to}}
		if f.proxy {
			hops = [][2]node{{x.from, proxy}, {proxy, x.to}}
		}
		if x.pfcp != nil {
			c.udp(f.addr(x.from, 8805), f.addr(x.to, 8805), x.pfcp)
			continue
		}
		for i, hop := range hops {
			if x.request == nil {
				conn := c.conn(hop)
				conn.stream += 2
				c.streams[x] = append(c.streams[x], conn.stream-1)
				c.message(&conn.sides[0], conn.stream-1, hop[1] == proxy)
			} else {
				c.message(&c.conn([2]node{hop[1], hop[0]}).sides[1], c.streams[x.request][len(hops)-1-i], false)
			}
		}
	}
	return c
}

func (c *capture) conn(ends [2]node) *conn {
	if c.conns[ends] == nil {
		client, server := c.addr(ends[0], 40000+uint16(ends[1])), c.addr(ends[1], 29500+uint16(ends[1]))
		// The client's sequence numbers soon wrap around.
		n := &conn{sides: [2]side{{from: client, to: server, seq: 1<<32 - 700}, {from: server, to: client, seq: 5000}}}
		c.conns[ends] = n
		for i := range n.sides {
			s := &n.sides[i]
			s.hpack, s.peer = hpack.NewEncoder(&s.block), &n.sides[1-i]
			c.ip(s.from, s.to, layers.IPProtocolTCP, &layers.TCP{SrcPort: layers.TCPPort(s.from.Port()), DstPort: layers.TCPPort(s.to.Port()), Seq: s.seq - 1, SYN: true, ACK: i == 1, Ack: s.peer.seq})
		}
		settings := "\x00\x00\x00\x04\x00\x00\x00\x00\x00"
		c.tcp(&n.sides[0], []byte(http2.ClientPreface+settings))
		c.tcp(&n.sides[1], []byte(settings))
	}
	return c.conns[ends]
}

func (c *capture) message(s *side, stream uint32, toProxy bool) {
	x := c.now
	fields := [][2]string{{":status", strconv.Itoa(int(x.sbi.Status))}}
	if x.request == nil {
		fields = [][2]string{{":method", "POST"}, {":scheme", "http"}, {":authority", s.to.String()}, {":path", x.path}}
	}
	if toProxy {
		fields = append(fields, [2]string{"3gpp-sbi-target-apiroot", "http://" + c.addr(x.to, 80).String()})
	}
	s.block.Reset()
	for _, f := range append(fields, [2]string{"content-type", x.sbi.ContentType}, [2]string{"location", x.sbi.Location}, [2]string{"retry-after", x.sbi.RetryAfter}) {
		if f[1] != "" {
			must(0, s.hpack.WriteField(hpack.HeaderField{Name: f[0], Value: f[1], Sensitive: c.plainPath && (f[0] == ":path" || f[0] == ":status")}))
		}
	}
	var out bytes.Buffer
	framer := http2.NewFramer(&out, nil)
	block, cut := s.block.Bytes(), s.block.Len()
	if c.continued {
		cut /= 2
	}
	must(0, framer.WriteHeaders(http2.HeadersFrameParam{StreamID: stream, BlockFragment: block[:cut], EndHeaders: cut == len(block), EndStream: len(x.sbi.Body) == 0}))
	if cut < len(block) {
		must(0, framer.WriteContinuation(stream, true, block[cut:]))
	}
	if half := len(x.sbi.Body) / 2; len(x.sbi.Body) > 0 {
		must(0, framer.WriteDataPadded(stream, false, x.sbi.Body[:half], make([]byte, 3)))
		must(0, framer.WriteData(stream, true, x.sbi.Body[half:]))
	}
	c.tcp(s, out.Bytes())
}

func (c *capture) tcp(s *side, data []byte) {
	if c.tls {
		data = append([]byte{0x17, 3, 3, byte(len(data) >> 8), byte(len(data))}, bytes.Repeat([]byte{0xa7}, len(data))...)
	}
	start := len(c.packets)
	write := func(from, to int) {
		c.ip(s.from, s.to, layers.IPProtocolTCP, &layers.TCP{SrcPort: layers.TCPPort(s.from.Port()), DstPort: layers.TCPPort(s.to.Port()),
			Seq: s.seq + uint32(from), ACK: true, Ack: s.peer.seq}, gopacket.Payload(data[from:min(to, len(data))]))
	}
	for i, size := 0, cmp.Or(c.mss, 1<<15); i < len(data); i += size {
		if write(i, i+size); c.repeat {
			write(i, i+size)
			write(i/2, i+size+1) // as after a retransmission timeout, cut anew
		}
	}
	if s.seq += uint32(len(data)); c.reorder {
		slices.Reverse(c.packets[start:])
	}
}

func serialized(l ...gopacket.SerializableLayer) []byte {
	b := gopacket.NewSerializeBuffer()
	must(0, gopacket.SerializeLayers(b, gopacket.SerializeOptions{FixLengths: true}, l...))
	return b.Bytes()
}

func (c *capture) udp(from, to netip.AddrPort, data []byte) {
	whole := serialized(&layers.UDP{SrcPort: layers.UDPPort(from.Port()), DstPort: layers.UDPPort(to.Port())}, gopacket.Payload(data))
	if c.mtu == 0 || len(whole) <= c.mtu {
		c.ip(from, to, layers.IPProtocolUDP, gopacket.Payload(whole))
		return
	}
	id := len(c.packets)
	for offset := (len(whole) - 1) / c.mtu * c.mtu; offset >= 0; offset -= c.mtu { // the last one first
		piece, more := gopacket.Payload(whole[offset:min(offset+c.mtu, len(whole))]), offset+c.mtu < len(whole)
		if c.v6 {
			c.ip(from, to, layers.IPProtocolIPv6Fragment, &layers.IPv6Fragment{NextHeader: layers.IPProtocolUDP, FragmentOffset: uint16(offset / 8), MoreFragments: more, Identification: uint32(id)}, piece)
			continue
		}
		ip := &layers.IPv4{Version: 4, TTL: 64, Protocol: layers.IPProtocolUDP, SrcIP: from.Addr().AsSlice(), DstIP: to.Addr().AsSlice(), Id: uint16(id), FragOffset: uint16(offset / 8)}
		if more {
			ip.Flags = layers.IPv4MoreFragments
		}
		c.frame(serialized(ip, piece))
	}
}

func (c *capture) ip(from, to netip.AddrPort, protocol layers.IPProtocol, rest ...gopacket.SerializableLayer) {
	var ip gopacket.SerializableLayer = &layers.IPv4{Version: 4, TTL: 64, Protocol: protocol, SrcIP: from.Addr().AsSlice(), DstIP: to.Addr().AsSlice()}
	if c.v6 {
		ip = &layers.IPv6{Version: 6, HopLimit: 64, NextHeader: protocol, SrcIP: from.Addr().AsSlice(), DstIP: to.Addr().AsSlice()}
	}
	c.frame(serialized(append([]gopacket.SerializableLayer{ip}, rest...)...))
}

func (c *capture) frame(ip []byte) {
	etherType, macs := []byte{0x08, 0}, make([]byte, 12)
	if c.v6 {
		etherType = []byte{0x86, 0xdd}
	}
	var head []byte
	switch c.link {
	case 0:
		if head = macs; c.vlan {
			head = append(head, 0x88, 0xa8, 0, 1, 0x81, 0, 0, 2)
		}
		head = append(head, etherType...)
	case layers.LinkTypeLinuxSLL:
		head = slices.Concat([]byte{0, 0, 0, 1, 0, 6}, macs[:8], etherType)
	case layers.LinkTypeLinuxSLL2:
		head = slices.Concat(etherType, []byte{0, 0, 0, 0, 0, 1, 0, 1, 0, 6}, macs[:8])
	case layers.LinkTypeLoop:
		head = binary.BigEndian.AppendUint32(nil, 2)
	}
	data := slices.Concat(head, ip)
	outer := func(protocol layers.IPProtocol, rest ...[]byte) []byte {
		return slices.Concat(macs, []byte{8, 0}, serialized(&layers.IPv4{Version: 4, Protocol: protocol,
			SrcIP: net.IP{198, 51, 100, 1}, DstIP: net.IP{198, 51, 100, 2}}, gopacket.Payload(slices.Concat(rest...))))
	}
	inUDP := func(port layers.UDPPort, header ...byte) []byte {
		return outer(layers.IPProtocolUDP, serialized(&layers.UDP{SrcPort: 50000, DstPort: port}, gopacket.Payload(append(header, data...))))
	}
	switch c.overlay {
	case "vxlan":
		data = inUDP(4789, 8, 0, 0, 0, 0, 0, 1, 0)
	case "geneve":
		data = inUDP(6081, 0, 0, 0x65, 0x58, 0, 0, 1, 0)
	case "gre":
		data = outer(layers.IPProtocolGRE, []byte{0, 0}, etherType, ip)
	case "ipip":
		data = outer(map[bool]layers.IPProtocol{false: layers.IPProtocolIPv4, true: layers.IPProtocolIPv6}[c.v6], ip)
	}
	c.packets = append(c.packets, packet{time.Unix(1.7e9, 0).Add(c.now.at), data, c.now})
}

// frameOf returns the number of the last frame of a message.
func (c *capture) frameOf(x *sent) int {
	for i, p := range slices.Backward(c.packets) {
		if p.of == x {
			return i + 1
		}
	}
	return 0
}

func (c *capture) bytes() []byte {
	var out bytes.Buffer
	link := cmp.Or(c.link, layers.LinkTypeEthernet)
	var write func(gopacket.CaptureInfo, []byte) error
	flush := func() error { return nil }
	if c.ng {
		w := must(pcapgo.NewNgWriter(&out, link))
		write, flush = w.WritePacket, w.Flush
	} else {
		w := pcapgo.NewWriter(&out)
		must(0, w.WriteFileHeader(1<<16, link))
		write = w.WritePacket
	}
	for _, p := range c.packets {
		must(0, write(gopacket.CaptureInfo{Timestamp: p.time, CaptureLength: len(p.data), Length: len(p.data)}, p.data))
	}
	must(0, flush())
	return out.Bytes()
}

// unpacked returns the frames of a pcap file of Ethernet.
func unpacked(data []byte) *capture {
	c, r := &capture{}, must(pcapgo.NewReader(bytes.NewReader(data)))
	for data, info, err := r.ReadPacketData(); err == nil; data, info, err = r.ReadPacketData() {
		c.packets = append(c.packets, packet{time: info.Timestamp, data: data})
	}
	return c
}
