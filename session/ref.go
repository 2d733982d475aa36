package session

// Ref is the host's own reference to a request or a payload. The machines never look inside
// it; they hand it back in the action that answers the request or frees the payload.
type Ref uint64

// Token identifies a request that a machine has made. The host echoes it in the event that
// reports the outcome, and an outcome with an old token is ignored. A token is never zero, and
// means something only to the machine that issued it.
type Token uint32
