from benchmarks import pages, speed

if __name__ == "__main__":
    pages.run(speed)
