"""Writes the invented samples in resources/sample and resources/samples."""

from sample_data import district, region, town

if __name__ == "__main__":
    for sample in (district, town, region):
        sample.write_all()
