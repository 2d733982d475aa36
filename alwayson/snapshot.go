package alwayson

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/snap"
)

// MarshalBinary returns a snapshot of the status, at any point of a procedure.
func (s Status) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

// AppendBinary appends what MarshalBinary returns.
func (s Status) AppendBinary(dst []byte) ([]byte, error) {
	c := snap.Writer(dst, snap.AlwaysOn, 0)
	s.layout(&c)
	return c.Seal(), nil
}

// UnmarshalBinary restores a snapshot. Data that is damaged, truncated or of a later format is refused
// and leaves s as it was. No statistic changes: see [Stats.Adopt].
func (s *Status) UnmarshalBinary(data []byte) error {
	var restored Status
	c := snap.Reader(data, snap.AlwaysOn)
	if c.Since(3) {
		restored.layout(&c)
	} else {
		restored.readVersion2(&c)
	}
	c.Check(restored.validate())
	if err := c.Close(); err != nil {
		return err
	}
	*s = restored
	return nil
}

func (s *Status) layout(c *snap.Codec) {
	c.Section("status", s.current != facts{} || s.released, func() {
		c.Flags(&s.current.on, &s.current.requested, &s.current.fromEPS, &s.released)
	})
	c.Section("modification", s.pending, func() {
		s.pending = true
		c.Flags(&s.next.on, &s.next.requested, &s.next.fromEPS)
	})
	c.End()
}

// readVersion2 reads the body of versions 1 and 2, which are alike. It never changes.
func (s *Status) readVersion2(c *snap.Codec) {
	c.Flags(&s.current.on, &s.current.requested, &s.current.fromEPS, &s.pending, &s.released)
	c.Flags(&s.next.on, &s.next.requested, &s.next.fromEPS)
}

// validate refuses flags that contradict each other.
func (s Status) validate() error {
	switch {
	case s.released && s != Status{released: true}:
		return check.Invalid("released", true, "no other flag with it")
	case !s.pending && s.next != facts{}:
		return check.Invalid("pending", false, "a pending modification to go with its outcome")
	case s.next.fromEPS && !s.current.fromEPS:
		return check.Invalid("from EPS", true, "it before the modification too")
	}
	return nil
}
