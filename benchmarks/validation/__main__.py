from benchmarks import pages, validation

if __name__ == "__main__":
    pages.run(validation)
