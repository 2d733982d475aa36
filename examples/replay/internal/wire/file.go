package wire

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
)

const (
	maxFrame   = 16 << 20
	maxWrapped = 3 // layers of compression
	ngMagic    = "\x0a\x0d\x0d\x0a"
)

type frame struct {
	data []byte
	time time.Time
	link layers.LinkType
}

// open finds the form of a file by its first bytes, and returns a function that reads its next frame.
func open(file io.Reader) (next func() (frame, error), err error) {
	for range maxWrapped + 1 {
		in := bufio.NewReader(file)
		head, err := in.Peek(262)
		starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
		switch {
		case len(head) == 0 && errors.Is(err, io.EOF):
			return nil, errors.New("it is empty")
		case len(head) == 0:
			return nil, err
		case starts(ngMagic):
			return guarded(openNG, in)
		case starts("\xa1\xb2\xc3\xd4"), starts("\xd4\xc3\xb2\xa1"), starts("\xa1\xb2\x3c\x4d"), starts("\x4d\x3c\xb2\xa1"):
			return guarded(openPcap, in)
		case starts("\x1f\x8b"):
			file, err = gzip.NewReader(in)
		case starts("BZh"):
			file, err = bzip2.NewReader(in), nil
		case starts("\x28\xb5\x2f\xfd"):
			file, err = zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(1<<27))
		case starts("\xfd7zXZ"):
			file, err = xz.NewReader(in)
		case starts("\x04\x22\x4d\x18"):
			file, err = lz4.NewReader(in), nil
		case starts("PK\x03\x04"), starts("7z\xbc\xaf"), starts("Rar!"), strings.HasSuffix(string(head), "ustar"):
			return nil, errors.New("it is an archive: unpack it, and name the capture inside")
		default:
			return nil, errors.New("it is neither pcap nor pcapng; editcap converts other captures")
		}
		if err != nil {
			return nil, fmt.Errorf("its compression is damaged: %w", err)
		}
	}
	return nil, errors.New("it is compressed too many times")
}

// guarded turns into errors the panics with which pcapgo meets some malformed options.
func guarded(open func(io.Reader) (func() (frame, error), error), in io.Reader) (_ func() (frame, error), err error) {
	catch := func(err *error) {
		if p := recover(); p != nil {
			*err = errors.New("malformed block")
		}
	}
	defer catch(&err)
	next, err := open(in)
	if err != nil {
		return nil, fmt.Errorf("its header is damaged or cut short: %w", err)
	}
	return func() (_ frame, err error) {
		defer catch(&err)
		return next()
	}, nil
}

func openPcap(in io.Reader) (func() (frame, error), error) {
	r, err := pcapgo.NewReader(in)
	if err != nil {
		return nil, err
	}
	r.SetSnaplen(maxFrame) // the file's own may be zero, or allow gigabytes
	return func() (frame, error) {
		data, info, err := r.ReadPacketData()
		if errors.Is(err, io.EOF) && info.CaptureLength > 0 {
			err = io.ErrUnexpectedEOF
		}
		return frame{data, info.Timestamp, r.LinkType()}, err
	}, nil
}

func openNG(in io.Reader) (func() (frame, error), error) {
	r, err := pcapgo.NewNgReader(&blocks{in: in, order: binary.LittleEndian}, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	if err != nil {
		return nil, err
	}
	return func() (frame, error) {
		data, info, err := r.ReadPacketData()
		return frame{data, info.Timestamp, linkOf(info)}, err
	}, nil
}

func linkOf(info gopacket.CaptureInfo) (link layers.LinkType) {
	if len(info.AncillaryData) > 0 {
		link, _ = info.AncillaryData[0].(layers.LinkType)
	}
	return link
}

// blocks hands pcapgo whole blocks of the kinds that are needed, with lengths that fit. By itself pcapgo takes a cut
// for the end, and allocates whatever a length asks for.
type blocks struct {
	in    io.Reader
	order binary.ByteOrder
	block bytes.Buffer
}

func (b *blocks) Read(p []byte) (int, error) {
	for b.block.Len() == 0 {
		if err := b.next(); err != nil {
			b.block.Reset()
			return 0, err
		}
	}
	return b.block.Read(p)
}

func (b *blocks) next() error {
	const section, iface, packet, simple, enhanced = 0x0a0d0d0a, 1, 2, 3, 6
	var head [12]byte
	if _, err := io.ReadFull(b.in, head[:]); err != nil {
		return err
	}
	if string(head[:4]) == ngMagic {
		if b.order = binary.LittleEndian; head[8] == 0x1a {
			b.order = binary.BigEndian
		}
	}
	length := b.order.Uint32(head[4:])
	if length < 12 || length > maxFrame {
		return errors.New("a block has an impossible length")
	}
	b.block.Write(head[:])
	if _, err := io.CopyN(&b.block, b.in, int64(length-12)); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	data := b.block.Bytes()
	sound := b.order.Uint32(data[length-4:]) == length
	switch b.order.Uint32(data) {
	case section, iface:
	case packet, enhanced:
		sound = sound && length >= 32 && b.order.Uint32(data[20:]) <= length-32
	case simple:
		sound = sound && length >= 16 && b.order.Uint32(data[8:]) <= maxFrame
	default:
		b.block.Reset()
	}
	if !sound {
		return errors.New("the lengths of a block disagree")
	}
	return nil
}
