// The page's side. It uploads to R2 itself, so the bucket needs a CORS rule for your site, methods and headers.
import { AwsClient } from "aws4fetch";

export async function upload(name, body) {
  const answer = await fetch("/credential");
  if (!answer.ok) throw new Error(await answer.text());
  const { credential, folder } = await answer.json();

  const r2 = new AwsClient({ ...credential, service: "s3" });
  const key = (folder + name).split("/").map(encodeURIComponent).join("/");
  return r2.fetch(`${credential.endpoint}/${credential.bucket}/${key}`, { method: "PUT", body });
}
