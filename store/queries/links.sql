-- name: GetLinkGenerations :many
SELECT g.purchase_id, g.generation
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest((SELECT @purchase_ids::text[])) AS id) wanted, LATERAL (
    SELECT * FROM link_generations t WHERE t.business_id = wanted.business_id AND t.purchase_id = wanted.id OFFSET 0
) g;

-- name: RaiseLinkGenerations :exec
INSERT INTO link_generations (business_id, purchase_id, generation)
SELECT p.business_id, p.id, 1 FROM purchases p
WHERE p.business_id IS NOT DISTINCT FROM $1 AND p.customer_id = $2 ORDER BY p.id
ON CONFLICT (business_id, purchase_id) DO UPDATE SET generation = link_generations.generation + 1;

-- name: DeleteConsentsOf :exec
DELETE FROM consents c WHERE c.business_id = $1
    AND c.grant_id IN (SELECT g.id FROM grants g WHERE g.business_id = $1 AND g.customer_id = $2);

-- name: ReleaseOpenInvitations :many
-- Releases a customer's invitations that admit whoever uses them first. Each placement gives
-- up its grant's scope, so that the grant gets a new placement with a new invitation.
WITH released AS (
    UPDATE bindings b SET released_at = @now::timestamptz FROM grants g, placements p
    WHERE g.business_id = @business_id AND g.customer_id = @customer_id
        AND b.business_id = @business_id AND b.grant_id = g.id AND b.released_at IS NULL
        AND p.business_id = @business_id AND p.id = b.placement_id AND p.account_id = '' AND p.url <> ''
    RETURNING b.placement_id
)
UPDATE placements SET scope = placements.id FROM released
WHERE placements.business_id = @business_id AND placements.id = released.placement_id
RETURNING placements.id, placements.type;

-- name: GetLinkGeneration :one
SELECT coalesce(max(generation), 0)::integer FROM link_generations WHERE business_id = $1 AND purchase_id = $2;
