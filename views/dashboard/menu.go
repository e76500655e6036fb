package dashboard

type menuItem struct{ label, url, icon string }

var menu = []struct {
	label string
	items []menuItem
}{
	{"", []menuItem{
		{"Home", "/dashboard", "house"},
		{"Customers", "/dashboard/customers", "users"},
		{"Grants", "/dashboard/grants", "ticket"},
	}},
	{"Catalogue", []menuItem{
		{"Entitlements", "/dashboard/entitlements", "gift"},
		{"Products", "/dashboard/products", "package"},
	}},
	{"Connect", []menuItem{
		{"Sources", "/dashboard/sources", "plug"},
		{"Connections", "/dashboard/connections", "link"},
		{"Events", "/dashboard/events", "inbox"},
	}},
	{"Develop", []menuItem{
		{"API keys", "/dashboard/api-keys", "code"},
		{"Webhooks", "/dashboard/webhooks", "webhook"},
		{"API reference", "/reference", "book-open"},
	}},
	{"Business", []menuItem{
		{"Import and export", "/dashboard/imports", "upload"},
		{"Settings", "/dashboard/settings", "settings"},
		{"Team", "/dashboard/team", "user-cog"},
		{"Audit log", "/dashboard/audit-log", "scroll-text"},
	}},
}
