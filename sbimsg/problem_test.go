package sbimsg_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// TS 29.502 6.1.7.3; TS 29.500 5.2.7.2 and 6.4.2.
func TestErrorsOfTheDriver(t *testing.T) {
	for cause, want := range map[error]struct {
		status            session.Status
		cause, retryAfter string
	}{
		driver.ErrNotFound:   {404, "CONTEXT_NOT_FOUND", ""},
		driver.ErrOverloaded: {503, "NF_CONGESTION", "1"},
		driver.ErrClosed:     {503, "NF_CONGESTION", "1"},
		driver.ErrStore:      {500, "SYSTEM_FAILURE", ""},
	} {
		err, body := fmt.Errorf("a secret of the host: %w", cause), fmt.Sprintf(`{"status":%d,"cause":%q}`, want.status, want.cause)
		for json, m := range map[string]sbimsg.Message{body: sbimsg.BuildError(err), `{"error":` + body + `}`: sbimsg.BuildUpdateError(err)} {
			assert.Equal(t, want.status, m.Status, cause)
			assert.Equal(t, want.retryAfter, m.RetryAfter, cause)
			assertBody(t, m, json, nil, nil)
		}
	}
}

// TS 29.502 5.2.2.3.1 step 2b.
func TestAnUpdateErrorCarriesTheReject(t *testing.T) {
	reject := []byte{0x2e, 5, 9, 0xca, 32}
	refusal := &sbimsg.ProblemDetails{Status: 403, Cause: "N1_SM_ERROR", N1: reject}
	m := sbimsg.BuildUpdateError(fmt.Errorf("wrapped: %w", refusal))
	assert.EqualValues(t, 403, m.Status)
	assertBody(t, m, `{"error":{"status":403,"cause":"N1_SM_ERROR"},"n1SmMsg":{"contentId":"n1"}}`, reject, nil)

	// A bare ProblemDetails has no member for it.
	assertBody(t, sbimsg.BuildError(refusal), `{"status":403,"cause":"N1_SM_ERROR"}`, nil, nil)
	assertBody(t, sbimsg.BuildUpdateError(&sbimsg.ProblemDetails{Status: 429, N1: reject}), `{"status":429}`, nil, nil)

	refusal.N1 = make([]byte, sbimsg.MaxBody)
	assert.EqualValues(t, 500, sbimsg.BuildUpdateError(refusal).Status)
}
