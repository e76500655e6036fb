-- name: ListAccessOfPurchases :many
SELECT * FROM access WHERE business_id = @business_id AND purchase_id = ANY(@purchase_ids::text[]) ORDER BY id;

-- name: GetAccessRows :many
SELECT * FROM access WHERE business_id = @business_id AND id = ANY(@ids::text[]);

-- name: ListLeadingGrantIDs :many
-- Lists the first grants to show for each purchase: live before revoked, and lower seats first.
SELECT leading_grants.id::text FROM unnest(@purchase_ids::text[]) AS wanted (id), LATERAL (
    SELECT g.id FROM grants g WHERE g.business_id = @business_id AND g.purchase_id = wanted.id
    ORDER BY g.status = 'Revoked', g.seat, g.id LIMIT @most
) leading_grants;
