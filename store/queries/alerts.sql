-- name: ListBusinessesDueADigest :many
-- Across businesses, for the periodic work.
SELECT b.id FROM businesses b LEFT JOIN digests d ON d.business_id = b.id
WHERE b.mode = 'live' AND (d.sent_at IS NULL OR d.sent_at <= @before::timestamptz) ORDER BY b.id;

-- name: RecordDigest :exec
INSERT INTO digests (business_id, sent_at)
VALUES ($1, $2) ON CONFLICT (business_id) DO UPDATE SET sent_at = excluded.sent_at;

-- name: DismissAlert :exec
INSERT INTO dismissed_alerts (business_id, subject_id) VALUES ($1, $2) ON CONFLICT DO NOTHING;

-- name: ListOwners :many
SELECT u.id, u.email FROM memberships m JOIN users u ON u.id = m.user_id
WHERE m.business_id = $1 AND m.role = 'owner' ORDER BY u.id;
