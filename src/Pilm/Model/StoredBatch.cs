using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>What is left of a batch once the workers have its terms: enough to tell which a stage changes.</summary>
/// <param name="Count">Of its terms.</param>
/// <param name="Rows">Of each.</param>
/// <param name="Checksums">Of each run of terms.</param>
internal sealed record StoredBatch(int Count, int Rows, ulong[] Checksums)
{
    /// <summary>The checksums then take a hundredth of the terms' memory.</summary>
    public const int TermsPerRun = 32;

    [MethodImpl(Hot)]
    public static StoredBatch Of(TermBatch batch)
    {
        ReadOnlySpan<ulong> bits = MemoryMarshal.Cast<double, ulong>(batch.Data.AsSpan());
        int length = TermsPerRun * batch.Kind.DataLength;
        var checksums = new ulong[(batch.Count + TermsPerRun - 1) / TermsPerRun];
        for (int run = 0; run < checksums.Length; run++)
        {
            ulong checksum = 0;
            foreach (ulong word in bits.Slice(run * length, Math.Min(length, bits.Length - run * length)))
                checksum = Hashes.Mix(checksum, word);
            checksums[run] = checksum;
        }
        return new StoredBatch(batch.Count, batch.Kind.Rows, checksums);
    }

    /// <summary>For each run of terms, whether their numbers differ. Empty if none do.</summary>
    public bool[] ChangedRuns(TermBatch wanted)
    {
        if (wanted.Count != Count)
            throw new InvalidOperationException("A stage may change the weights of its terms, not their number.");
        ulong[] checksums = Of(wanted).Checksums;
        if (checksums.AsSpan().SequenceEqual(Checksums))
            return [];
        var isChanged = new bool[checksums.Length];
        for (int run = 0; run < isChanged.Length; run++)
            isChanged[run] = checksums[run] != Checksums[run];
        return isChanged;
    }
}
