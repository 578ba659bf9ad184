name: Build

on:
  push:
    branches: [main]
    tags: ['v*']
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - run: bash .ci/run

  # Each job below tests the binary that it ships: without a development build, the prebuild loads.
  linux:
    strategy:
      fail-fast: false
      matrix:
        arch: [x64, arm64]
        libc: [glibc, musl]
        include:
          - { arch: x64, runner: ubuntu-24.04 }
          - { arch: arm64, runner: ubuntu-24.04-arm }
          # A binary needs the glibc that it was built with, so this one is old: 2.31.
          - { libc: glibc, image: 'node:20-bullseye', tools: 'true' }
          - { libc: musl, image: 'node:20-alpine', tools: 'apk add build-base python3' }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - name: Build and test
        run: >
          docker run --rm --volume "$PWD:/symplect" --workdir /symplect ${{ matrix.image }} sh -ec
          '${{ matrix.tools }}; npm ci; npm run prebuild ${{ matrix.arch }}; npx vitest run'
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-linux-${{ matrix.arch }}-${{ matrix.libc }}
          path: prebuilds

  desktop:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: macos-15, arch: arm64 }
          - { runner: macos-15-intel, arch: x64 }
          - { runner: windows-2022, arch: x64 }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - run: npm ci
      - run: npm run prebuild ${{ matrix.arch }}
      - run: npx vitest run
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-${{ matrix.runner }}
          path: prebuilds

  tarball:
    needs: [checks, linux, desktop]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - uses: actions/download-artifact@v4
        with: { pattern: 'prebuild-*', path: prebuilds, merge-multiple: true }
      - run: npm ci && npm pack
      - uses: actions/upload-artifact@v4
        with: { name: tarball, path: 'symplect-*.tgz' }
