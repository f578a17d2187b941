package dev.hedgerow.testing.system;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The signatures of some public types, and the comparison of them with a later version of those types.
 *
 * <p>A type is described by one line for each fact that a user's code can depend on. A later version is compatible if
 * every line still holds, so additions pass. The lines that start with {@code requires} work the other way round: they
 * name the methods that a user's subtype must implement, so they may go but no new one may come.
 *
 * @param factsByType the lines of each type, by its binary name
 */
record ApiSignatures(Map<String, SortedSet<String>> factsByType) {
    /** The signatures of release 0.2.0, relative to this module. */
    static final Path RELEASED = Path.of("src/test/resources/release-0.2.0/api.txt");

    /** The signatures of the API for plugins, which came after that release. */
    static final Path PLUGINS = Path.of("src/test/resources/plugin-api.txt");

    /** The signatures of the in-process library, which also came later. */
    static final Path LIBRARY = Path.of("src/test/resources/library-api.txt");

    private static final String REQUIRES = "requires ";
    private static final String EXTENSIBLE = "can be extended";
    private static final String INDENT = "  ";
    private static final Set<String> OBJECT_METHODS = Set.of("equals", "hashCode", "toString");

    /** Prints the signatures of the named types as they are on the class path, in the form that {@link #read} takes. */
    public static void main(String[] typeNames) throws ReflectiveOperationException {
        List<Class<?>> types = new ArrayList<>();
        for (String name : typeNames) {
            types.add(Class.forName(name));
        }
        of(types).factsByType.forEach((type, facts) -> {
            System.out.println(type);
            facts.forEach(fact -> System.out.println(INDENT + fact));
        });
    }

    /** Describes the types, and the public and protected types that are nested in them. */
    static ApiSignatures of(List<Class<?>> types) throws ReflectiveOperationException {
        Map<String, SortedSet<String>> facts = new LinkedHashMap<>();
        for (Class<?> type :
                types.stream().flatMap(ApiSignatures::withNestedTypes).toList()) {
            facts.put(type.getName(), describe(type));
        }
        return new ApiSignatures(facts);
    }

    /** Returns the binary names of all the types whose signatures are recorded. */
    static Set<String> recordedTypes() throws IOException {
        Set<String> names = new TreeSet<>(read(RELEASED).factsByType.keySet());
        names.addAll(read(PLUGINS).factsByType.keySet());
        names.addAll(read(LIBRARY).factsByType.keySet());
        return names;
    }

    static ApiSignatures read(Path file) throws IOException {
        Map<String, SortedSet<String>> facts = new LinkedHashMap<>();
        String type = "";
        for (String line : Files.readAllLines(file)) {
            if (line.startsWith(INDENT)) {
                facts.get(type).add(line.strip());
            } else {
                type = line;
                facts.put(type, new TreeSet<>());
            }
        }
        return new ApiSignatures(facts);
    }

    /** Lists each way in which the loader's version of these types would break code that was written against them. */
    List<String> incompatibilitiesIn(ClassLoader loader) throws ReflectiveOperationException {
        List<String> problems = new ArrayList<>();
        for (Map.Entry<String, SortedSet<String>> entry : factsByType.entrySet()) {
            String type = entry.getKey();
            Set<String> recorded = entry.getValue();
            Set<String> current;
            try {
                current = describe(Class.forName(type, false, loader));
            } catch (ClassNotFoundException e) {
                problems.add(type + " is gone");
                continue;
            }
            recorded.stream()
                    .filter(fact -> !fact.startsWith(REQUIRES) && !current.contains(fact))
                    .forEach(fact -> problems.add(type + " has lost: " + fact));
            if (recorded.contains(EXTENSIBLE)) {
                current.stream()
                        .filter(fact -> fact.startsWith(REQUIRES) && !recorded.contains(fact))
                        .forEach(fact -> problems.add(type + " newly " + fact));
            }
        }
        return problems;
    }

    private static Stream<Class<?>> withNestedTypes(Class<?> type) {
        return Stream.concat(
                Stream.of(type),
                Arrays.stream(type.getDeclaredClasses())
                        .filter(nested -> isVisible(nested.getModifiers()))
                        .sorted((one, other) -> one.getName().compareTo(other.getName()))
                        .flatMap(ApiSignatures::withNestedTypes));
    }

    private static SortedSet<String> describe(Class<?> type) throws ReflectiveOperationException {
        SortedSet<String> facts = new TreeSet<>();
        facts.add("is " + visibility(type.getModifiers()) + kind(type) + typeParameters(type.getTypeParameters()));
        addSupertypes(type, facts);
        boolean extensible = isExtensible(type);
        if (extensible) {
            facts.add(EXTENSIBLE);
        }
        for (Field field : visible(type.getFields(), type.getDeclaredFields())) {
            facts.add(describe(field));
        }
        for (Executable constructor : visible(type.getConstructors(), type.getDeclaredConstructors())) {
            facts.add("constructor " + visibility(constructor.getModifiers()) + signature(constructor, "new"));
        }
        for (Method method : visible(type.getMethods(), type.getDeclaredMethods())) {
            if (OBJECT_METHODS.contains(method.getName())) {
                continue;
            }
            int modifiers = method.getModifiers();
            String signature = signature(method, name(method.getGenericReturnType()) + " " + method.getName());
            facts.add("method " + visibility(modifiers) + signature);
            if (extensible && Modifier.isAbstract(modifiers)) {
                facts.add(REQUIRES + signature);
            } else if (extensible && !Modifier.isFinal(modifiers) && !Modifier.isStatic(modifiers)) {
                facts.add("may override " + signature);
            }
        }
        return facts;
    }

    /** Includes a constant's value, which the compiler copies into its users, and an enum constant's ordinal. */
    @SuppressWarnings("EnumOrdinal") // Users can see the order, so it is part of the API.
    private static String describe(Field field) throws IllegalAccessException {
        int modifiers = field.getModifiers();
        if (field.isEnumConstant()) {
            field.setAccessible(true);
            return "constant " + ((Enum<?>) field.get(null)).ordinal() + " " + field.getName();
        }
        String text = "field " + visibility(modifiers) + (Modifier.isFinal(modifiers) ? "final " : "")
                + name(field.getGenericType()) + " " + field.getName();
        if (Modifier.isStatic(modifiers) && (field.getType().isPrimitive() || field.getType() == String.class)) {
            field.setAccessible(true);
            return text + " = " + field.get(null);
        }
        return text;
    }

    private static String kind(Class<?> type) {
        if (type.isRecord()) {
            return Arrays.stream(type.getRecordComponents())
                    .map(RecordComponent::getName)
                    .collect(joining(", ", "record(", ")"));
        } else if (type.isEnum()) {
            return "enum";
        } else if (type.isInterface()) {
            return "interface";
        }
        return Modifier.isAbstract(type.getModifiers()) ? "abstract class" : "class";
    }

    private static void addSupertypes(Class<?> type, Set<String> facts) {
        if (type.getSuperclass() != null) {
            addSupertype(type.getSuperclass(), type.getGenericSuperclass(), facts);
        }
        for (int index = 0; index < type.getInterfaces().length; index++) {
            addSupertype(type.getInterfaces()[index], type.getGenericInterfaces()[index], facts);
        }
    }

    /** Leaves out the supertypes that every class, record or enum has, which vary with the JDK. */
    private static void addSupertype(Class<?> supertype, Type generic, Set<String> facts) {
        if (supertype != Object.class && supertype != Record.class && supertype != Enum.class) {
            if (isVisible(supertype.getModifiers())) {
                facts.add("extends " + name(generic));
            }
            addSupertypes(supertype, facts);
        }
    }

    private static boolean isExtensible(Class<?> type) {
        return !type.isSealed()
                && !Modifier.isFinal(type.getModifiers())
                && (type.isInterface()
                        || Arrays.stream(type.getDeclaredConstructors())
                                .anyMatch(each -> isVisible(each.getModifiers())));
    }

    /** Returns the members that users can reach. Of those inherited from the JDK, only abstract methods matter. */
    private static <M extends Member> List<M> visible(M[] publicMembers, M[] declaredMembers) {
        return Stream.concat(Arrays.stream(publicMembers), Arrays.stream(declaredMembers))
                .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic())
                .filter(member -> Modifier.isAbstract(member.getModifiers())
                        || !member.getDeclaringClass().getName().startsWith("java."))
                .toList();
    }

    private static String signature(Executable executable, String name) {
        String parameters = Arrays.stream(executable.getGenericParameterTypes())
                .map(ApiSignatures::name)
                .collect(joining(", "));
        String thrown = Arrays.stream(executable.getGenericExceptionTypes())
                .map(ApiSignatures::name)
                .sorted()
                .collect(joining(", "));
        return (typeParameters(executable.getTypeParameters()) + " " + name).strip()
                + "(" + (executable.isVarArgs() ? parameters.replaceFirst("\\[]$", "...") : parameters) + ")"
                + (thrown.isEmpty() ? "" : " throws " + thrown);
    }

    private static String typeParameters(TypeVariable<?>[] variables) {
        return variables.length == 0
                ? ""
                : Arrays.stream(variables)
                        .map(variable -> variable.getName() + " extends "
                                + Arrays.stream(variable.getBounds())
                                        .map(ApiSignatures::name)
                                        .collect(joining(" & ")))
                        .collect(joining(", ", "<", ">"));
    }

    private static String visibility(int modifiers) {
        int shown = modifiers & (Modifier.PUBLIC | Modifier.PROTECTED | Modifier.STATIC);
        return shown == 0 ? "" : Modifier.toString(shown) + " ";
    }

    private static boolean isVisible(int modifiers) {
        return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
    }

    private static String name(Type type) {
        return type.getTypeName().replaceAll("java\\.lang\\.(?=[A-Z])", "");
    }
}
