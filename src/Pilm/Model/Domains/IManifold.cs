namespace Pilm;

/// <summary>
/// A curved set of values, such as the unit vectors, on which a variable must stay. <see cref="Manifold"/> has the
/// usual ones.
/// </summary>
public interface IManifold
{
    /// <summary>How many values a variable has.</summary>
    int Size { get; }

    /// <summary>In how many directions it can move. Held components and covariances count these.</summary>
    int TangentSize { get; }

    /// <summary>Writes the values that a step from <paramref name="x"/> leads to. A step of zero leaves them.</summary>
    void Plus<T>(ReadOnlySpan<double> x, ReadOnlySpan<T> tangent, Span<T> moved)
        where T : struct, IReal<T>;
}
