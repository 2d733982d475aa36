package snap

import (
	"time"

	"github.com/pdusm/pdusm/session"
)

// Access codes an access type, or 0 for none.
func (c *Codec) Access(a *session.Access) { Enum(c, "access", a, session.AccessNon3GPP) }

// SNSSAI codes a slice: the SST, then the SD, which is 0xFFFFFF for none.
func (c *Codec) SNSSAI(s *session.SNSSAI) {
	sst, sd := s.SST(), uint32(session.NoSD)
	if own, ok := s.SD(); ok {
		sd = own
	}
	Uint(c, &sst)
	if Uint(c, &sd); c.reading {
		var err error
		*s, err = session.NewSNSSAI(sst, sd)
		c.Check(err)
	}
}

// DNN codes a DNN as text.
func (c *Codec) DNN(d *session.DNN) {
	text := d.String()
	if c.String(&text); c.reading {
		c.Check(d.UnmarshalText([]byte(text)))
	}
}

// PLMN codes a PLMN as text.
func (c *Codec) PLMN(p *session.PLMN) {
	text := p.String()
	if c.String(&text); c.reading {
		c.Check(p.UnmarshalText([]byte(text)))
	}
}

// TAI codes a tracking area: the PLMN, then the TAC.
func (c *Codec) TAI(t *session.TAI) {
	c.PLMN(&t.PLMN)
	Uint(c, &t.TAC)
}

// Area codes a list of tracking areas.
func (c *Codec) Area(a *session.Area) {
	Slice(c, a)
	for i := range *a {
		c.TAI(&(*a)[i])
	}
}

// ARP codes the priority level, then the flags MayPreempt and Preemptable.
func (c *Codec) ARP(a *session.ARP) {
	Enum(c, "ARP priority level", &a.Priority, 15)
	c.Flags(&a.MayPreempt, &a.Preemptable)
}

// PPI codes the value, then the flag Set.
func (c *Codec) PPI(p *session.PPI) {
	Enum(c, "PPI", &p.Value, 7)
	c.Flags(&p.Set)
}

// Date codes a time of day that is no deadline: its nanoseconds since 1970, or 0 for none.
func (c *Codec) Date(t *time.Time) {
	var n int64
	if !t.IsZero() {
		n = t.UnixNano()
	}
	if Uint(c, &n); c.reading && n != 0 {
		*t = time.Unix(0, n).UTC()
	}
}
