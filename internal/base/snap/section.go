package snap

import (
	"encoding/binary"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Tag names a section. It is text, so that a release can say which section it does not know.
type Tag string

// Section codes one section of a body of version 3: its tag, its length, and the fields that layout codes.
//
// A part at rest writes none, so layout is called only if the section is wanted or, when reading, if the
// snapshot has it. A machine names its sections in the same order each time, and then calls [Codec.End].
func (c *Codec) Section(tag Tag, wanted bool, layout func()) {
	switch {
	case c.reading:
		c.readSection(tag, layout)
	case wanted:
		c.buf = append(append(c.buf, byte(len(tag))), tag...)
		start := len(c.buf)
		layout()
		var room [binary.MaxVarintLen64]byte
		c.buf = slices.Insert(c.buf, start, binary.AppendUvarint(room[:0], uint64(len(c.buf)-start))...)
	}
}

func (c *Codec) readSection(tag Tag, layout func()) {
	end := 1 + len(tag)
	if len(c.buf) < end || int(c.buf[0]) != len(tag) || Tag(c.buf[1:end]) != tag {
		return
	}
	c.buf = c.buf[end:]
	length := c.number()
	if length > uint64(len(c.buf)) {
		c.Check(check.Invalid("length of the section "+string(tag), length, "no more than the snapshot holds"))
		return
	}
	rest := c.buf[length:]
	c.buf = c.buf[:length]
	layout()
	c.checkAllRead()
	if c.err != nil {
		c.err = check.In("section "+string(tag), c.err)
		return
	}
	c.buf = rest
}

// End ends the sections with an empty tag, so that a body which is cut between two of them is refused.
// When reading, it refuses a section that the machine has not named.
func (c *Codec) End() {
	var tag string
	c.String(&tag)
	if tag != "" {
		c.Check(check.Invalid("section", tag, "one that this release knows, in its place; a later one needs a later release"))
	}
}
