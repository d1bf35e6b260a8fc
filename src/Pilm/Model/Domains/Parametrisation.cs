using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Domains;

/// <summary>
/// How the solver's unknowns give a variable's values. On a manifold they are a step from its origin. Otherwise they
/// are the values that are not held, and one beyond its bound counts as on it, with no derivative.
/// </summary>
/// <remarks>Each variable brings its own numbers: its origin, then any lower bounds, then the upper ones.</remarks>
internal sealed class Parametrisation(Domain domain)
{
    private readonly Domain _domain = domain;
    private readonly IManifold? _manifold = domain.Manifold;
    private readonly IMotion? _freeMotion = domain.IsHeld.Contains(true) ? null : domain.Manifold as IMotion;
    private readonly int[] _free = domain.FreeDirections;
    private readonly bool _isBounded = domain.IsBounded;

    public static IEqualityComparer<Parametrisation> SameForm { get; } =
        EqualityComparer<Parametrisation>.Create(
            (a, b) =>
                (a!._manifold, a.Size, a._isBounded).Equals((b!._manifold, b.Size, b._isBounded))
                && a._free.SequenceEqual(b._free),
            form => HashCode.Combine(form._manifold, form.Size, form.Unknowns)
        );

    public int Size { get; } = domain.Size;

    public int Unknowns => _free.Length;

    public ReadOnlySpan<int> FreeDirections => _free;

    public bool IsIdentity => _manifold is null && !_isBounded && Unknowns == Size;

    /// <summary>Whether each value moves with one unknown, and just as far.</summary>
    public bool HasUnitJacobian => IsIdentity || _freeMotion is PlaneMotion;

    public int DataLength => IsIdentity ? 0 : Size + (_isBounded ? 2 * Unknowns : 0);

    public void Write(BinaryWriter writer) => _domain.Write(writer);

    /// <summary>The numbers of a variable of this form.</summary>
    public double[] DataFor(Domain own, ReadOnlySpan<double> origin)
    {
        if (!_isBounded)
            return IsIdentity ? [] : origin.ToArray();
        double[] within = origin.ToArray();
        for (int k = 0; k < Size; k++)
            within[k] = own.IsHeld[k] ? within[k] : Math.Clamp(within[k], own.Lower[k], own.Upper[k]);
        return [.. within, .. _free.Select(k => own.Lower[k]), .. _free.Select(k => own.Upper[k])];
    }

    public double StartOf(ReadOnlySpan<double> origin, int unknown) => _manifold is null ? origin[_free[unknown]] : 0;

    public bool Admits(ReadOnlySpan<double> data, int unknown, double value) =>
        !_isBounded || (value >= data[Size + unknown] && value <= data[Size + Unknowns + unknown]);

    /// <summary>Writes the values and, unless that span is empty, their Jacobian by rows.</summary>
    [MethodImpl(Inline)]
    public void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> unknowns,
        Span<double> values,
        Span<double> jacobian
    )
    {
        // It is so little work that a call would double it.
        if (_freeMotion is PlaneMotion plane)
            plane.Move(data, unknowns, values, jacobian);
        else
            EvaluateAny(data, unknowns, values, jacobian);
    }

    [MethodImpl(Hot)]
    private void EvaluateAny(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> unknowns,
        Span<double> values,
        Span<double> jacobian
    )
    {
        if (_freeMotion is not null)
        {
            _freeMotion.Move(data, unknowns, values, jacobian);
            return;
        }
        if (_manifold is not null)
        {
            new ManifoldStep(_manifold, [.. data], _free).Take(unknowns, values, jacobian);
            return;
        }
        jacobian.Clear();
        if (!IsIdentity)
            data[..Size].CopyTo(values);
        for (int k = 0; k < _free.Length; k++)
        {
            bool isWithin = Admits(data, k, unknowns[k]);
            values[_free[k]] = isWithin
                ? unknowns[k]
                : Math.Clamp(unknowns[k], data[Size + k], data[Size + Unknowns + k]);
            if (isWithin && !jacobian.IsEmpty)
                jacobian[_free[k] * Unknowns + k] = 1;
        }
    }
}
