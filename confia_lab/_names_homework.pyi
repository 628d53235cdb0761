from .course.homework.student import Homework as Homework
