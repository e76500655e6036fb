package paddle

import "testing"

func TestOnlyASandboxKeyAtTheDefaultURLGoesToTheSandbox(t *testing.T) {
	for _, c := range []struct{ base, key, want string }{
		{"https://api.paddle.com", "pdl_sdbx_apikey_sample", "https://sandbox-api.paddle.com"},
		{"https://api.paddle.com", "pdl_live_apikey_sample", "https://api.paddle.com"},
		{"https://paddle.example.com", "pdl_sdbx_apikey_sample", "https://paddle.example.com"},
	} {
		if got := (Provider{BaseURL: c.base}).baseURLFor(c.key); got != c.want {
			t.Errorf("%s at %s goes to %s, want %s", c.key, c.base, got, c.want)
		}
	}
}
