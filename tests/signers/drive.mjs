// Gives each case to its signer, and prints what came of it. It uses only what every runtime has.

export async function drive(signers, cases) {
  const results = [];
  for (const { signer, parent, values, now } of cases) {
    // Each way to give the time has its turn.
    const time = [new Date(now * 1000 + 999), now, now * 1000][results.length % 3];
    try {
      results.push(await signers[signer].mint(parent, values, time));
    } catch (error) {
      results.push({ refused: error.name, message: error.message });
    }
  }
  console.log(`results: ${JSON.stringify(results)}`);
}
