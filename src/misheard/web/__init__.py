"""What the servers share: an address, the guard in front of an app, and running it.

address = bind(host, port)                  # before slow work, so that a taken port fails at once
run(Guard(app, Access.of(address, token), most_body_bytes=1 << 20), address)
"""
