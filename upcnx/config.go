package upcnx

import (
	"cmp"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// Config is the SMF's policy. Any number of connections share one, so it must not change once it is
// in use. The zero Config works, and so does a nil one.
type Config struct {
	// N3Profile is what the UPF does with downlink data while there is no AN tunnel: BufferNotify (the
	// default), Buffer or Drop. Only the first wakes the UE.
	N3Profile Treatment
	// UPFKeepsBuffer says that the UPF ignores the order to discard, and so reports no more data after
	// a failed wake-up. The connection then wakes the UE on its own when it re-arms.
	UPFKeepsBuffer bool
	// Inactivity is the UPF's inactivity timer for sessions that are not always-on. With zero it is
	// never set (TS 29.244 5.11.2).
	Inactivity time.Duration
	// ReleaseIntermediateUPF gives up an intermediate UPF of the SMF's own when the connection goes
	// down (TS 23.502 4.2.6 step 6a).
	ReleaseIntermediateUPF bool

	// PagingPolicies derive the PPI from a packet's DSCP. The first that fits the flow counts. Where
	// none fits, the PPI is the class of the DSCP, its three high bits.
	PagingPolicies []PagingPolicy
	// ResendOnPPIChange repeats a pending transfer for data with another PPI. TS 23.502 4.2.3.3 step 3a
	// asks for that, and TS 29.518 5.2.2.3.1.2 forbids it.
	ResendOnPPIChange bool
	// KeepNotifying leaves the reports on when the UE is in a non-allowed area, and after a failure
	// notification with ATTEMPTING_TO_REACH_UE. What is buffered is discarded all the same.
	KeepNotifying bool
	// ExtendedBuffering keeps the data of a sleeping UE for the AMF's maxWaitingTime (TS 23.502 4.2.3.3
	// step 3c), and BufferPackets suggests to the UPF how many packets. Zero suggests nothing.
	ExtendedBuffering bool
	BufferPackets     uint16

	// KeepGBRFlows keeps them over every AN release. TS 23.502 4.2.6 step 6a keeps them only for some causes.
	KeepGBRFlows bool
	// ReleaseCommand, unless it is zero, has the connection run the release procedure where it would otherwise end the
	// session at once: as LostByUPF, UPFFailed, SecurityNotMet or UnknownToUE. It is the Ref that stands for the
	// PDU Session Release Command then. The host writes that when an action names it, with a cause that fits the Reason
	// of the [DeleteSession] before. There is no ProcedureResult.
	ReleaseCommand session.Ref
	// ConfirmDeletion gives [DeleteSession] a token and an outcome, so that it is repeated like an N4 modification. The
	// release then ends only once the UPF has answered, or the retries are used up.
	ConfirmDeletion bool

	// DualConnectivity has the connection keep each flow's downlink on the tunnel that the AN names for it (TS 23.501 5.11.1).
	// The host then has a FAR for each flow. Without it the Split of an event is ignored, and further tunnels are the host's.
	DualConnectivity bool
	// DataForwarding has the connection arrange the forwarding of data in an N2 handover (TS 23.502 4.9.1.3.2). Without it the
	// replies say nothing of forwarding, which is then the host's.
	DataForwarding bool
	// IndirectForwarding, unless it is zero, has the UPF forward where there is no direct path, by [UpdateForwarding]. It is the
	// timer for which the UPF keeps its tunnels after the handover (4.9.1.3.3 step 11). It needs DataForwarding.
	IndirectForwarding time.Duration

	AnswerWait time.Duration // for the UPF, the AMF, the AN or the next step of a handover; 10 s
	PagingWait time.Duration // after the AMF's 202; 60 s
	Guard      time.Duration // after a temporary reject, and between retries; 2 s. Some pauses grow to 16 times that.
	Block      time.Duration // for equal and lower priority, while the AMF pages for something else or after the last retry; 15 s
	Backoff    time.Duration // the first muting after a failure, which then doubles; 30 s
	MaxBackoff time.Duration // the longest muting; 10 min
	T3591      time.Duration // for the UE's answer to a modification command; 16 s
	T3592      time.Duration // for its answer to a release command; 16 s

	// Retries limits the repeats of one activation, N2 release, N1 message or N4 modification. Zero
	// means 5, and a negative number none. A release command that the AMF does not take gets 20 at least, and so does
	// an UpdateForwarding.
	Retries int
	// Retransmissions is how often a modification or release command goes out again when T3591 or T3592 expires. Zero
	// means 4, as in TS 24.501 6.3.2.5 and 6.3.3.5, and a negative number none.
	Retransmissions int
	// GuardRetries is how many of those repeats may follow the guard timer of a registration. By default
	// there is none, and the UE counts as unreachable (TS 23.502 4.2.3.3 step 3b).
	GuardRetries int
	// GiveUpOnHandover treats the guard timer of a handover as that of a registration. By default the
	// request is repeated (TS 23.502 4.9.1.2.1).
	GiveUpOnHandover bool
}

// PagingPolicy maps DSCP values to paging policy indicators (TS 23.501 5.4.3.2).
type PagingPolicy struct {
	DNN    session.DNN            // zero fits every DNN
	FiveQI session.FiveQI         // zero fits every 5QI
	PPI    map[session.DSCP]uint8 // a DSCP that is not listed gives no PPI
}

// maxRetries keeps the counters within an octet.
const maxRetries = 100

// Validate refuses a setting that is out of range.
func (c *Config) Validate() error {
	if c == nil {
		return nil
	}
	if c.N3Profile >= Forward {
		return check.Invalid("N3Profile", c.N3Profile, "buffer+notify, buffer or drop")
	}
	if c.IndirectForwarding > 0 && !c.DataForwarding {
		return check.Invalid("IndirectForwarding", c.IndirectForwarding, "zero, unless DataForwarding is set")
	}
	for _, p := range c.PagingPolicies {
		if err := p.validate(); err != nil {
			return check.In("PagingPolicies", err)
		}
	}
	return check.First(
		check.Duration("Inactivity", c.Inactivity), check.Duration("AnswerWait", c.AnswerWait),
		check.Duration("PagingWait", c.PagingWait), check.Duration("Guard", c.Guard),
		check.Duration("Block", c.Block), check.Duration("Backoff", c.Backoff),
		check.Duration("MaxBackoff", c.MaxBackoff), check.Duration("T3591", c.T3591), check.Duration("T3592", c.T3592),
		check.Duration("IndirectForwarding", c.IndirectForwarding),
		check.Range("Retries", max(c.Retries, 0), 0, maxRetries),
		check.Range("Retransmissions", max(c.Retransmissions, 0), 0, maxRetries),
		check.Range("GuardRetries", c.GuardRetries, 0, maxRetries))
}

func (p PagingPolicy) validate() error {
	if p.DNN.IsWildcard() {
		return check.Invalid("DNN", p.DNN, "a name, or none to fit every DNN")
	}
	for dscp, ppi := range p.PPI {
		if err := check.First(check.Range("DSCP", dscp, 0, 63), check.Range("PPI", ppi, 0, 7)); err != nil {
			return err
		}
	}
	return nil
}

func (c *Config) answerWait() time.Duration { return cmp.Or(c.AnswerWait, 10*time.Second) }
func (c *Config) pagingWait() time.Duration { return cmp.Or(c.PagingWait, time.Minute) }
func (c *Config) guard() time.Duration      { return cmp.Or(c.Guard, 2*time.Second) }
func (c *Config) block() time.Duration      { return cmp.Or(c.Block, 15*time.Second) }
func (c *Config) t3591() time.Duration      { return cmp.Or(c.T3591, 16*time.Second) }
func (c *Config) t3592() time.Duration      { return cmp.Or(c.T3592, 16*time.Second) }
func (c *Config) retries() uint8            { return uint8(max(cmp.Or(c.Retries, 5), 0)) }

// forwardingRetries is generous. No reply waits for those retries, and to give up early would only leave rules behind.
func (c *Config) forwardingRetries() uint8 { return max(c.retries(), 20) }

// preparedLife is how long the UPF keeps the forwarding tunnels of a handover that neither completes nor is cancelled. No
// clause bounds that, and a handover takes seconds.
func (c *Config) preparedLife() time.Duration { return max(c.answerWait(), time.Minute) }

func (c *Config) retransmissions() uint8 {
	return uint8(max(cmp.Or(c.Retransmissions, nasRetransmissions), 0))
}

// growingPause returns the pause for a count n of 0, 1, 2 and so on: by default 2, 2, 4, 8, 16, and from then on 32 s.
// It grows so that the default retries outlast an AMF's own wait for the end of a procedure.
func (c *Config) growingPause(n uint8) time.Duration {
	doublings := min(max(n, 1)-1, 4)
	return min(c.guard(), time.Hour) << doublings
}

// backoff returns the length of a muting that follows so many others, and whether it can still grow.
func (c *Config) backoff(earlier uint8) (d time.Duration, grows bool) {
	d, limit := cmp.Or(c.Backoff, 30*time.Second), cmp.Or(c.MaxBackoff, 10*time.Minute)
	if d > (limit-1)>>earlier {
		return limit, false
	}
	return d << earlier, true
}

func (c *Config) ppi(dnn session.DNN, fiveQI session.FiveQI, dscp session.DSCP) session.PPI {
	for _, p := range c.PagingPolicies {
		if (p.DNN.IsZero() || p.DNN == dnn) && (p.FiveQI == 0 || p.FiveQI == fiveQI) {
			value, listed := p.PPI[dscp]
			return session.PPI{Value: value, Set: listed}
		}
	}
	return session.PPI{Value: uint8(dscp >> 3), Set: true}
}
