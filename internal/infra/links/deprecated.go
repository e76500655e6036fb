package links

// GreetingCode is the former name of BotLinkCode.
//
// Deprecated: Use [Builder.BotLinkCode].
func (b *Builder) GreetingCode(businessID, grantID string) string {
	return b.BotLinkCode(businessID, grantID)
}

// ReadGreeting is the former name of ReadBotLinkCode.
//
// Deprecated: Use [Builder.ReadBotLinkCode].
func (b *Builder) ReadGreeting(businessID, code string) (string, bool) {
	return b.ReadBotLinkCode(businessID, code)
}
