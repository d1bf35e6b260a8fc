using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm;

/// <summary>A few unknowns that belong together, such as a point or a camera.</summary>
public sealed class Variable
{
    private readonly IManifold? _manifold;

    internal Variable(object owner, int index, IManifold? manifold, ReadOnlySpan<double> start)
    {
        if (manifold is { TangentSize: < 1 })
            throw new ArgumentException("A manifold needs at least one direction.", nameof(manifold));

        Owner = owner;
        Index = index;
        _manifold = manifold;
        Size = manifold?.Size ?? start.Length;
        Domain = manifold is null ? null : Domain.Whole(Size, manifold);
        Start = Checked(start, nameof(start));
    }

    /// <summary>Whether it keeps its starting values.</summary>
    public bool IsFixed { get; set; }

    /// <summary>How many values it has.</summary>
    public int Size { get; }

    internal object Owner { get; }
    internal int Index { get; }
    internal double[] Start { get; private set; }

    /// <summary>Null while it may take any values.</summary>
    internal Domain? Domain { get; private set; }

    /// <summary>A copy of its starting values.</summary>
    public double[] GetValues() => [.. Start];

    /// <summary>Sets the values that the next solve starts from.</summary>
    public void SetValues(params ReadOnlySpan<double> values) => Start = Checked(values, nameof(values));

    /// <summary>
    /// Keeps one component from <paramref name="lower"/> to <paramref name="upper"/>, either of which may be infinite.
    /// A start outside them moves to the nearer one.
    /// </summary>
    /// <exception cref="InvalidOperationException">The variable lies on a manifold.</exception>
    public void SetBounds(int component, double lower, double upper)
    {
        if (_manifold is not null)
            throw new InvalidOperationException(
                $"Variable {Index} lies on a manifold, so it can have no bounds. "
                    + "Make the bounded part a variable of its own."
            );
        ArgumentOutOfRangeException.ThrowIfNegative(component);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(component, Size);
        if (!(lower <= upper && lower < double.PositiveInfinity && upper > double.NegativeInfinity))
            throw new ArgumentException($"No number lies from {lower} to {upper}.", nameof(lower));

        Domain domain = Domain ?? Domain.Whole(Size);
        Domain = domain with { Lower = [.. domain.Lower], Upper = [.. domain.Upper] };
        (Domain.Lower[component], Domain.Upper[component]) = (lower, upper);
    }

    /// <summary>
    /// Keeps these components at their starting values, and frees all others. On a manifold they count its directions.
    /// </summary>
    public void Hold(params ReadOnlySpan<int> components)
    {
        Domain domain = Domain ?? Domain.Whole(Size);
        var isHeld = new bool[domain.IsHeld.Length];
        foreach (int component in components)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(component, nameof(components));
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(component, isHeld.Length, nameof(components));
            isHeld[component] = true;
        }
        Domain = domain with { IsHeld = isHeld };
    }

    // A step of zero puts typed values onto their manifold, as by normalising a quaternion.
    private double[] Checked(ReadOnlySpan<double> given, string parameter)
    {
        if (given.IsEmpty || !Vector.IsFinite(given))
            throw new ArgumentException(
                $"Variable {Index} needs at least one starting value, and all must be finite.",
                parameter
            );
        if (given.Length != Size)
            throw new ArgumentException($"Variable {Index} has {Size} values, not {given.Length}.", parameter);

        double[] values = given.ToArray();
        if (_manifold is not null)
            new ManifoldStep(_manifold, [.. given], directions: []).Take(step: [], values, jacobian: []);
        return Vector.IsFinite(values)
            ? values
            : throw new ArgumentException($"The values of variable {Index} do not lie on its manifold.", parameter);
    }
}
