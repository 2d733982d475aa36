package sbimsg

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// The longest waits that are taken from a peer.
const (
	maxRetryAfter = time.Hour            // it should be under 600 s (TS 29.518 6.1.6.2.32)
	maxWaiting    = 31 * 320 * time.Hour // the longest T3512 (TS 24.008 10.5.7.4a)
)

// secondsOf rounds up, so that the peer does not come back too early. free5GC reads no more than 32 bits.
func secondsOf(d time.Duration) int64 { return int64(min(math.Ceil(d.Seconds()), math.MaxInt32)) }

// seconds reads a number of any size, in quotes or not, and cuts it to limit. Anything else is zero.
func seconds(text string, limit time.Duration) time.Duration {
	if text == "" || text == "null" {
		return 0
	}
	if n, _ := strconv.ParseFloat(strings.Trim(text, `"`), 64); n > 0 { // out of range, n is an infinity
		return time.Duration(min(n, limit.Seconds()) * float64(time.Second))
	}
	return 0
}

// retryHeader returns Retry-After for the two statuses of overload (TS 29.500 6.4.2.2, 6.4.2.3).
func (p *ProblemDetails) retryHeader() string {
	if p.RetryAfter <= 0 || p.Status != 429 && p.Status != 503 {
		return ""
	}
	return strconv.FormatInt(secondsOf(p.RetryAfter), 10)
}

// retryAfter reads the header of an error (RFC 9110 10.2.3).
func (m *Message) retryAfter() time.Duration {
	if m.RetryAfter == "" || !isError(m.Status) {
		return 0
	}
	if delay := strings.TrimSpace(m.RetryAfter); strings.Trim(delay, "0123456789.") == "" {
		return seconds(delay, maxRetryAfter)
	}
	until, now := httpDate(m.RetryAfter), httpDate(m.Date)
	if until.IsZero() || now.IsZero() {
		return 0
	}
	return max(0, min(until.Sub(now), maxRetryAfter))
}

// httpDate reads the three forms of RFC 9110 5.6.7. Anything else is zero.
func httpDate(text string) time.Time {
	for _, layout := range [...]string{"Mon, 02 Jan 2006 15:04:05 GMT", "Monday, 02-Jan-06 15:04:05 GMT", time.ANSIC} {
		if t, err := time.Parse(layout, strings.TrimSpace(text)); err == nil {
			return t
		}
	}
	return time.Time{}
}
