terraform {
  backend "s3" {
    bucket       = "backups"
    key          = "tofu/app.tfstate"
    use_lockfile = true

    use_path_style              = true
    skip_credentials_validation = true
    skip_region_validation      = true
    skip_requesting_account_id  = true
  }
}
