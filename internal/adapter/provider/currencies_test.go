package provider_test

import (
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/words"
)

func TestAnAmountIsInItsProvidersMinorUnit(t *testing.T) {
	for _, c := range []struct {
		provider domain.Provider
		amount   int64
		currency string
		want     string
	}{
		{domain.ProviderStripe, 1700, "USD", "17.00 USD"},
		{domain.ProviderStripe, 15000000, "IDR", "150,000 IDR"},
		{domain.ProviderStripe, 15000050, "IDR", "150,000.50 IDR"},
		{domain.ProviderStripe, 500, "JPY", "500 JPY"},
		{domain.ProviderStripe, 500, "MGA", "500 MGA"},
		{domain.ProviderStripe, 500, "ISK", "5 ISK"},
		{domain.ProviderStripe, 500, "UGX", "5 UGX"},
		{domain.ProviderStripe, 5120, "KWD", "5.120 KWD"},
		{domain.ProviderStripe, 1050, "HUF", "10.50 HUF"},
		{domain.ProviderPolar, 500, "UGX", "500 UGX"},
		{domain.ProviderPolar, 15000000, "IDR", "150,000 IDR"},
		{domain.ProviderPaddle, 500, "KRW", "500 KRW"},
		{domain.ProviderPaddle, 5000000, "COP", "50,000 COP"},
		{domain.ProviderLemonSqueezy, 50000, "JPY", "500 JPY"},
		{domain.ProviderShopify, 50000, "RWF", "500 RWF"},
		{domain.ProviderShopify, 500, "ISK", "500 ISK"},
		{domain.ProviderDodo, 500, "ISK", "500 ISK"},
		{domain.ProviderDodo, 5000, "IQD", "5 IQD"},
		{domain.ProviderAPI, 15000000, "IDR", "150,000 IDR"},
		{domain.ProviderAPI, 500, "JPY", "500 JPY"},
		{domain.ProviderDodo, 1250, "SLE", "12.50 SLE"},
		{domain.ProviderAPI, 500, "<B>", ""},
		{domain.ProviderAPI, 0, "USD", ""},
	} {
		sale := &domain.Sale{Total: c.amount, Currency: c.currency}
		if got := words.Paid(domain.Purchase{Provider: c.provider, Facts: domain.Facts{Sale: sale}}); got != c.want {
			t.Errorf("%d %s from %s is %q, want %q", c.amount, c.currency, c.provider, got, c.want)
		}
	}
}
