package paging

import (
	"cmp"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// Config is the AMF's policy. Any number of UEs share one, so it must not change once it is in use.
// The zero Config works, and so does a nil one.
type Config struct {
	Policy
	// NoPagingFallback reports the UE unreachable when a notification over non-3GPP access goes
	// unanswered. By default it is then paged (TS 23.502 4.2.3.3 step 6).
	NoPagingFallback bool
	// JoinPaging stores a transfer of equal or lower priority during paging, to be served by the same
	// answer. By default it is rejected, as TS 23.502 4.2.3.3 step 3b has it.
	JoinPaging bool
	// OneContextSetup gives an AN that has no UE context the accept and all setup requests in one
	// [ContextSetup], as deployed AMFs do. By default each goes as soon as it is there. With it, a session
	// whose SMF takes longer than AcceptWait is not activated.
	OneContextSetup bool
	// PageForN1 drops the N2 modification or release of a transfer for an idle UE, and pages for its N1 message
	// (TS 23.502 4.3.4.2 step 4). By default it gets the 409 of TS 29.518 5.2.2.3.1.2.
	PageForN1 bool
	// UseStoredSetup delivers a stored setup request that has no area of validity. By default its SMF is asked
	// again (TS 23.502 4.2.3.2 step 4), unless the request has an N1 message.
	UseStoredSetup bool

	T3513         time.Duration // between pages; 4 s
	Pages         int           // in all; 3
	T3565         time.Duration // between notifications; 6 s
	Notifications int           // in all; 5
	// Strategies vary the paging by what it is for (TS 23.501 5.4.3). The first that fits counts.
	Strategies []Strategy
	// PagingPriority maps the ARP priority levels of priority services to a Paging Priority, 1 to 8
	// (TS 23.502 4.2.3.3 step 4b). Other levels page without one.
	PagingPriority map[uint8]uint8
	// VoicePPI is the paging policy indicator by which SMFs mark IMS voice (TS 23.501 5.38.3). Data with it
	// counts as voice in any session, for the paging cause and the paging restrictions.
	VoicePPI session.PPI

	AnswerWait    time.Duration // for an SMF or the AN, and so the longest wait of an accept; 10 s
	AcceptWait    time.Duration // the shorter wait of an accept that goes in a ContextSetup; 2 s
	ProcedureWait time.Duration // for the end of a registration or a handover; 30 s
	StoreWait     time.Duration // the longest that a transfer is stored; 1 h
	// Retries limits the quick repeats of an Update SM Context that tells the SMF a fact. Zero means 2, and a
	// negative number none. After those the SMF is reminded up to six times, after ProcedureWait, which doubles.
	Retries int
	// MaxStored bounds the transfers that are stored for one UE; 16.
	MaxStored int
}

// Strategy is a way of paging, and the transfers that it is for. A zero field fits all, or keeps the
// value of the Config.
type Strategy struct {
	DNN    session.DNN
	FiveQI session.FiveQI
	ARP    uint8 // fits this priority level and the better ones
	PPI    session.PPI

	T3513 time.Duration
	Pages int
}

// maxCount keeps the counters within an octet.
const maxCount = 100

// Validate refuses a setting that is out of range.
func (c *Config) Validate() error {
	if c == nil {
		return nil
	}
	for _, s := range c.Strategies {
		err := check.First(check.Range("ARP", s.ARP, 0, 15), s.PPI.Validate(), check.Duration("T3513", s.T3513),
			check.Range("Pages", s.Pages, 0, maxCount))
		if err != nil {
			return check.In("Strategies", err)
		}
	}
	for arp, level := range c.PagingPriority {
		if err := check.First(check.Range("ARP", arp, 1, 15), check.Range("level", level, 1, 8)); err != nil {
			return check.In("PagingPriority", err)
		}
	}
	return check.First(check.In("VoicePPI", c.VoicePPI.Validate()),
		check.Duration("T3513", c.T3513), check.Range("Pages", c.Pages, 0, maxCount),
		check.Duration("T3565", c.T3565), check.Range("Notifications", c.Notifications, 0, maxCount),
		check.Duration("AnswerWait", c.AnswerWait), check.Duration("ProcedureWait", c.ProcedureWait),
		check.Duration("AcceptWait", c.AcceptWait),
		check.Duration("StoreWait", c.StoreWait), check.Range("Retries", max(c.Retries, 0), 0, maxCount),
		check.Range("MaxStored", c.MaxStored, 0, maxCount),
		check.Range("number of Strategies", len(c.Strategies), 0, 255))
}

func (c *Config) answerWait() time.Duration    { return cmp.Or(c.AnswerWait, 10*time.Second) }
func (c *Config) acceptWait() time.Duration    { return cmp.Or(c.AcceptWait, 2*time.Second) }
func (c *Config) procedureWait() time.Duration { return cmp.Or(c.ProcedureWait, 30*time.Second) }
func (c *Config) storeWait() time.Duration     { return cmp.Or(c.StoreWait, time.Hour) }
func (c *Config) retries() uint8               { return uint8(max(cmp.Or(c.Retries, 2), 0)) }
func (c *Config) maxStored() int               { return cmp.Or(c.MaxStored, 16) }

func (c *Config) pagingPriority(arp session.ARP) pagingPriority {
	return pagingPriority(c.PagingPriority[arp.Priority])
}

// schedule is how often, and how far apart, a UE is paged or notified.
type schedule struct {
	interval time.Duration
	attempts uint8
	strategy uint8 // its position in Config.Strategies, from 1; zero for none
}

func (c *Config) notificationSchedule() schedule {
	return schedule{interval: cmp.Or(c.T3565, 6*time.Second), attempts: uint8(cmp.Or(c.Notifications, 5))}
}

// pagingSchedule follows the first strategy that fits a transfer.
func (c *Config) pagingSchedule(dnn session.DNN, t *Transfer) schedule {
	plan := schedule{interval: cmp.Or(c.T3513, 4*time.Second), attempts: uint8(cmp.Or(c.Pages, 3))}
	for i, s := range c.Strategies {
		if s.fits(dnn, t) {
			return schedule{
				interval: cmp.Or(s.T3513, plan.interval), attempts: cmp.Or(uint8(s.Pages), plan.attempts), strategy: uint8(i + 1),
			}
		}
	}
	return plan
}

func (s Strategy) fits(dnn session.DNN, t *Transfer) bool {
	return (s.DNN.IsZero() || s.DNN == dnn) && (s.FiveQI == 0 || s.FiveQI == t.FiveQI) &&
		(s.ARP == 0 || t.ARP.Priority != 0 && t.ARP.Priority <= s.ARP) && (!s.PPI.Set || s.PPI == t.PPI)
}
