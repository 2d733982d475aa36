// Package driver runs the machines of [upcnx] and [paging] in a real program. It keeps the steps of each
// machine in order, ticks it at its deadline, brings each reply to the request that waits for it, and can
// store it before its actions run. It knows no socket and no wire format, and using it is optional.
//
//	d := driver.New(func(ctx context.Context, key Key, a upcnx.Action) { /* send it */ })
//	d.Add(key, conn)
//	d.Step(ctx, key, upcnx.DownlinkUpdated{ /* what became of an action */ })
//	reply, err := d.Ask(ctx, key, func(ref session.Ref) upcnx.Event { /* a peer's request */ })
//
// [NewSMF] and [NewAMF] take [Options], and a state of the host's own that embeds the machine.
// Below this package, sbihttp carries N11 over net/http and pfcpudp N4 over UDP, for a host that wants them.
//
// # Steps and actions
//
// A step runs on its caller's goroutine, and has been stored when the call returns. Its actions join the
// key's queue. While that has anything in it, a goroutine hands them to the [Handler] one by one. A key at
// rest has no goroutine; the driver keeps up to 256 to spare.
//
// docs/driver.md says what is left for the host to do.
package driver
