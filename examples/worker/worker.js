// A Worker that gives each user a credential for their own folder. Write the signer beside it:
//
//   r2mint signer example:user-folder -o signer.js
//
// Give the Worker the parent's three variables as secrets. AUTH stands for your own sign-in, here a service
// binding that answers with the user's ID. Never take the ID from the request itself.
import { BadValueError, mint } from "./signer.js";

export default {
  async fetch(request, env) {
    const session = await env.AUTH.fetch(request);
    if (!session.ok) return new Response("Sign in first", { status: 401 });
    const { id } = await session.json();

    const parent = {
      accountId: env.R2_ACCOUNT_ID,
      accessKeyId: env.R2_PARENT_ACCESS_KEY_ID,
      secretAccessKey: env.R2_PARENT_SECRET_ACCESS_KEY,
      endpoint: env.R2_ENDPOINT,
    };
    try {
      const credential = await mint(parent, { user: id });
      const headers = { "Cache-Control": "no-store" };
      return Response.json({ credential, folder: `users/${id}/` }, { headers });
    } catch (error) {
      if (!(error instanceof BadValueError)) throw error;
      return new Response("This ID cannot name a folder", { status: 403 });
    }
  },
};
