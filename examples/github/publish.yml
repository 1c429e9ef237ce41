# Publishes a site. Only the step that mints sees the parent. It masks the temporary secret and token in the log,
# and hands the variables to the later steps.
name: Publish
on:
  push:
    branches: [main]
permissions:
  contents: read
jobs:
  publish:
    runs-on: ubuntu-24.04
    steps:
      # Install r2mint here, as policies.yml does.
      - uses: actions/checkout@v5
      - run: r2mint mint policies/publish-site.toml --format github
        env:
          R2_ACCOUNT_ID: ${{ vars.R2_ACCOUNT_ID }}
          R2_PARENT_ACCESS_KEY_ID: ${{ secrets.R2_ACCESS_KEY_ID }}
          R2_PARENT_SECRET_ACCESS_KEY: ${{ secrets.R2_SECRET_ACCESS_KEY }}
      - run: aws s3 sync dist s3://website/public/
