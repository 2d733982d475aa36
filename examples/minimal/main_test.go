package main

func Example() {
	main()
	// Output:
	// N11: PDU_RES_SETUP_REQ
	// N4:  forward 192.0.2.10/0x2
	// N11: 200 ACTIVATED
}
