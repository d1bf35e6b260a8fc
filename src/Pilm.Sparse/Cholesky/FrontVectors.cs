using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>What a substitution through one front works on.</summary>
/// <param name="x">All unknowns, which it changes in place.</param>
/// <param name="dense">Scratch memory, as tall as the front.</param>
/// <param name="rows">The unknown of each update row.</param>
/// <param name="allPairs">Whether those come in pairs.</param>
[method: MethodImpl(Inline)]
internal readonly unsafe struct FrontVectors(double* x, double* dense, int* rows, bool allPairs)
{
    public double* X => x;

    public double* Dense => dense;

    /// <summary>Adds the dense vector's update rows to x.</summary>
    [MethodImpl(Inline)]
    public void ScatterAdd(in Front front)
    {
        double* source = dense + front.PaddedPivots;
        double* target = x;
        int* places = rows;
        nint count = front.UpdateRows;
        if (allPairs)
        {
            for (nint i = 0; i < count; i += 2)
                (Vector128.Load(target + places[i]) + Vector128.Load(source + i)).Store(target + places[i]);
            return;
        }
        for (nint i = 0; i < count; i++)
            target[places[i]] += source[i];
    }

    /// <summary>Fills the dense vector's update rows from x, from the last, which is the first to be needed.</summary>
    [MethodImpl(Inline)]
    public void Gather(in Front front)
    {
        double* source = x;
        double* target = dense + front.PaddedPivots;
        int* places = rows;
        nint count = front.UpdateRows;
        if (allPairs)
        {
            for (nint i = count - 2; i >= 0; i -= 2)
                Vector128.Load(source + places[i]).Store(target + i);
            return;
        }
        for (nint i = count - 1; i >= 0; i--)
            target[i] = source[places[i]];
    }
}
